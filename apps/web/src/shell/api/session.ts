import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { createContext, use } from 'react';
import { getIdentity, type Identity, signOut } from '#contracts/access';
import { type Access, role } from '#contracts/route';
import { call } from './client.js';
import { ApiError } from './problem.js';

export const IdentityContext = createContext<Identity | null>(null);

/** The data is null when nobody is signed in. */
export function useIdentityQuery(): UseQueryResult<Identity | null> {
  return useQuery({
    queryKey: ['identity'],
    meta: { topics: ['session', 'members'] },
    queryFn: () =>
      call(getIdentity).catch((error: unknown) => {
        if (error instanceof ApiError && error.status === 401) return null;
        throw error;
      }),
  });
}

export async function signOutAndLeave(): Promise<void> {
  await call(signOut);
  location.assign('/');
}

export function useIdentity(): Identity {
  const identity = use(IdentityContext);
  if (!identity) throw new Error('A public page has no identity');
  return identity;
}

export function allows(identity: Identity | null, access: Access = 'public'): boolean {
  if (access === 'public') return true;
  if (!identity) return false;
  if (access === 'host-admin') return identity.role === 'admin' && identity.organisation.isHost;
  return role.options.indexOf(identity.role) >= role.options.indexOf(access);
}

/** Pass a route's `access`, so that the page and the server agree. */
export function useMay(access?: Access): boolean {
  return allows(use(IdentityContext), access);
}
