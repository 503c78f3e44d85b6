import { Injectable } from '@nestjs/common';
import type { Transaction } from '#platform';

/** Holds a link that signs its reader in, so its text must never be shown to anyone else. */
export interface AccountMessage {
  readonly organisationId: string;
  readonly to: string;
  readonly subject: string;
  readonly text: string;
}

type Carrier = (tx: Transaction, message: AccountMessage) => Promise<void>;

/** Lets notifications carry invitations and reset links without this module importing it. */
@Injectable()
export class AccountMailService {
  private carrier?: Carrier;

  carryBy(carrier: Carrier): void {
    this.carrier = carrier;
  }

  async send(tx: Transaction, message: AccountMessage): Promise<void> {
    await this.carrier?.(tx, message);
  }
}
