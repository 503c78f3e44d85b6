import { Injectable } from '@nestjs/common';
import { id as uuid } from '#contracts/route';
import { Database, Prisma, Refusal } from '#platform';

interface Countable {
  count(query: { where: { id: { in: string[] }; organisationId: string } }): Promise<number>;
}

const lowerFirst = (name: string): string => name.charAt(0).toLowerCase() + name.slice(1);

/** Every model whose rows have an id and an organisation. Longest first, so `alarmRuleId` is not taken for a `Rule`. */
const OWNED_MODELS = Object.values(Prisma.ModelName)
  .filter((model) => {
    const fields = Prisma[`${model}ScalarFieldEnum`];
    return 'id' in fields && 'organisationId' in fields;
  })
  .sort((one, other) => other.length - one.length);

/** The model that a name such as `deviceId` or `sourceDeviceIds` refers to. */
export function modelReferredToBy(name: string): string | undefined {
  const stem = /^(.+)Ids?$/.exec(name)?.[1];
  return OWNED_MODELS.find((model) => stem === lowerFirst(model) || stem?.endsWith(model));
}

function* referencesIn(input: unknown): Generator<[model: string, id: string]> {
  if (typeof input !== 'object' || input === null) return;
  for (const [name, value] of Object.entries(input)) {
    const model = modelReferredToBy(name);
    if (model) for (const id of [value].flat()) if (typeof id === 'string') yield [model, id];
    yield* referencesIn(value);
  }
}

/** The one place that keeps organisations apart. */
@Injectable()
export class OwnershipService {
  constructor(private readonly database: Database) {}

  /** Refuses input that refers, at any depth, to a row outside the organisation, exactly as if it did not exist. */
  async requireOwned(organisationId: string, input: object): Promise<void> {
    const idsByModel = new Map<string, Set<string>>();
    for (const [model, id] of referencesIn(input)) {
      idsByModel.set(model, (idsByModel.get(model) ?? new Set<string>()).add(id));
    }
    for (const [model, ids] of idsByModel) {
      if (await this.ownsAll(organisationId, model, [...ids])) continue;
      throw new Refusal('not-found', `No such ${model.replace(/\B[A-Z]/g, ' $&').toLowerCase()}`);
    }
  }

  private async ownsAll(organisationId: string, model: string, ids: string[]): Promise<boolean> {
    if (!ids.every((id) => uuid.safeParse(id).success)) return false;
    const rows = Reflect.get(this.database.prisma, lowerFirst(model)) as Countable;
    return (await rows.count({ where: { id: { in: ids }, organisationId } })) === ids.length;
  }
}
