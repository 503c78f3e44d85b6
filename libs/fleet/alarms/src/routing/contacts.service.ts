import { Injectable } from '@nestjs/common';
import type { Contact } from '#contracts/alarms-routing';
import type { Caller } from '#fleet/access';
import { Database, Prisma, Refusal } from '#platform';

function personOf({ userId }: Caller): string {
  if (userId === null) throw new Refusal('forbidden', 'This needs a signed-in person, not an API token');
  return userId;
}

/** A person's own phone number and quiet hours. */
@Injectable()
export class ContactsService {
  constructor(private readonly database: Database) {}

  async get(caller: Caller): Promise<Contact> {
    const row = await this.database.prisma.alarmContact.findUnique({ where: { userId: personOf(caller) } });
    return { phone: row?.phone ?? null, quietHours: (row?.quietHours ?? null) as Contact['quietHours'] };
  }

  async set(caller: Caller, contact: Contact): Promise<Contact> {
    const userId = personOf(caller);
    const fields = { phone: contact.phone, quietHours: contact.quietHours ?? Prisma.DbNull };
    await this.database.prisma.alarmContact.upsert({
      where: { userId },
      create: { userId, ...fields },
      update: fields,
    });
    return contact;
  }
}
