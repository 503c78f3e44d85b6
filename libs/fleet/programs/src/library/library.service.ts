import { Injectable } from '@nestjs/common';
import { type JobEdit, jobParameters, jobValues, type LibraryJob } from '#contracts/programs';
import type { PageQuery } from '#contracts/route';
import { checkValue, fillTemplate, soleJob, targetFor } from '#dt80/engine';
import { redactSecrets } from '#dt80/language';
import type { Caller } from '#fleet/access';
import { holdsSecrets } from '#fleet/actors';
import { Clock, Database, Refusal, type Row, Secrets } from '#platform';
import { UNFINISHED } from '../rollouts/unit-states.js';
import { restorePasswords } from './passwords.js';
import { refusingAt } from './refusing.js';

type Values = Record<string, string>;

/** Jobs, each version of them, and the values that devices give their parameters. */
@Injectable()
export class LibraryService {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    private readonly secrets: Secrets,
  ) {}

  list(organisationId: string): Promise<Row.LibraryJob[]> {
    return this.database.prisma.libraryJob.findMany({ where: { organisationId }, orderBy: { name: 'asc' } });
  }

  async get(id: string, wanted?: number): Promise<LibraryJob & { sealedText: string }> {
    const { libraryJob, libraryJobVersion } = this.database.prisma;
    const job = await libraryJob.findUniqueOrThrow({ where: { id } });
    const row = await libraryJobVersion.findFirst({
      where: { libraryJobId: id, version: wanted ?? job.version },
    });
    if (!row) throw new Refusal('not-found', `The newest version is ${job.version}`, { field: 'version' });
    const target = row as Pick<LibraryJob, 'model' | 'firmware'>;
    return {
      ...job,
      ...row,
      model: target.model,
      firmware: target.firmware,
      text: row.shownText,
      parameters: jobParameters.parse(row.parameters),
    };
  }

  async create(
    { organisationId, name: author }: Pick<Caller, 'organisationId' | 'name'>,
    edit: JobEdit,
  ): Promise<LibraryJob> {
    const content = this.contentOf(edit, '', author);
    const id = await this.database.transaction(async ({ prisma }) => {
      const job = await prisma.libraryJob.create({
        data: { organisationId, name: edit.name, version: 1, updatedAt: content.createdAt },
      });
      await prisma.libraryJobVersion.create({ data: { ...content, libraryJobId: job.id, version: 1 } });
      return job.id;
    });
    return this.get(id);
  }

  async save(id: string, author: string, edit: JobEdit & { baseVersion: number }): Promise<LibraryJob> {
    const base = await this.get(id, edit.baseVersion);
    const content = this.contentOf(edit, this.secrets.open(base.sealedText), author);
    const version = edit.baseVersion + 1;
    const saved = await this.database.transaction(async ({ prisma }) => {
      const { count } = await prisma.libraryJob.updateMany({
        where: { id, version: edit.baseVersion },
        data: { name: edit.name, version, updatedAt: content.createdAt },
      });
      return (
        count > 0 && prisma.libraryJobVersion.create({ data: { ...content, libraryJobId: id, version } })
      );
    });
    if (saved) return this.get(id, version);
    const newest = await this.get(id);
    throw new Refusal('conflict', `${newest.author} saved version ${newest.version} while you were editing`, {
      code: 'edited-meanwhile',
    });
  }

  async remove(id: string): Promise<void> {
    const { libraryJob, rolloutUnit } = this.database.prisma;
    if (await rolloutUnit.count({ where: { rollout: { libraryJobId: id }, state: { in: UNFINISHED } } }))
      throw new Refusal('conflict', 'A rollout of this job is not over. Finish or cancel it first');
    await libraryJob.delete({ where: { id } });
  }

  async versions(
    libraryJobId: string,
    { limit, offset }: PageQuery,
  ): Promise<{ items: Row.LibraryJobVersion[]; total: number }> {
    const { libraryJobVersion } = this.database.prisma;
    const where = { libraryJobId };
    const items = await libraryJobVersion.findMany({
      where,
      orderBy: { version: 'desc' },
      take: limit,
      skip: offset,
    });
    return { items, total: await libraryJobVersion.count({ where }) };
  }

  async values(
    libraryJobId: string,
    deviceId?: string,
  ): Promise<{ deviceId: string; deviceName: string; values: Values }[]> {
    const rows = await this.database.prisma.libraryJobValues.findMany({
      where: { libraryJobId, deviceId },
      include: { device: { select: { name: true } } },
      orderBy: { device: { name: 'asc' } },
    });
    return rows.map((row) => ({
      deviceId: row.deviceId,
      deviceName: row.device.name,
      values: jobValues.parse(row.values),
    }));
  }

  async setValues(libraryJobId: string, deviceId: string, values: Values): Promise<void> {
    const { parameters } = await this.get(libraryJobId);
    for (const [name, value] of Object.entries(values)) {
      const parameter = parameters.find((one) => one.name === name);
      if (!parameter) throw new Refusal('invalid', `The job has no parameter ${name}`, { field: 'values' });
      refusingAt(`values.${name}`, () => checkValue(parameter, value));
    }
    const { libraryJobValues } = this.database.prisma;
    const key = { libraryJobId, deviceId };
    if (Object.keys(values).length === 0) await libraryJobValues.deleteMany({ where: key });
    else
      await libraryJobValues.upsert({
        where: { libraryJobId_deviceId: key },
        create: { ...key, values },
        update: { values },
      });
  }

  private contentOf(
    edit: JobEdit,
    earlier: string,
    author: string,
  ): Omit<Row.LibraryJobVersion, 'libraryJobId' | 'version' | 'parameters'> & Pick<JobEdit, 'parameters'> {
    const { parameters, model, firmware, note } = edit;
    for (const [index, parameter] of parameters.entries())
      refusingAt(`parameters.${index}.default`, () => checkValue(parameter, parameter.default));
    // Checked while hidden, so that no error message can quote a password.
    refusingAt('text', () => soleJob(fillTemplate(redactSecrets(edit.text), parameters), targetFor(edit)));
    const text = refusingAt('text', () => restorePasswords(edit.text, earlier));
    const sealedText = this.secrets.sealIf(holdsSecrets(text), text);
    return {
      sealedText,
      shownText: redactSecrets(text),
      parameters,
      model,
      firmware,
      note,
      author,
      createdAt: this.clock.now(),
    };
  }
}
