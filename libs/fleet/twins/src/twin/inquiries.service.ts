import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { Sent } from '#contracts/route';
import type { testLink } from '#contracts/twins';
import { MINUTE } from '#platform';
import { type Errand, ErrandsService } from '../contacts/errands.service.js';
import { UnitFailure } from '../links/failures.js';
import { SurveyService } from './survey.service.js';

type TestResult = Sent<typeof testLink, 'reply'>;

/** Long enough to wait for a line and dial. */
export const USER_PATIENCE_MS = 3 * MINUTE;

/** What a user asks of a unit and waits for. */
@Injectable()
export class InquiriesService implements OnModuleInit {
  private readonly test: Errand<null, TestResult['found']> = {
    kind: 'test',
    run: async (contact) => ({
      ...contact.identity,
      via: contact.via,
      job: (await this.survey.readJob(contact)).name,
    }),
  };
  private readonly refreshing: Errand<null, null> = {
    kind: 'refresh',
    run: async (contact) => {
      await this.survey.survey(contact, true);
      return null;
    },
  };

  constructor(
    private readonly errands: ErrandsService,
    private readonly survey: SurveyService,
  ) {}

  onModuleInit(): void {
    this.errands.register(this.test);
    this.errands.register(this.refreshing);
  }

  async testConnection(deviceId: string): Promise<TestResult> {
    try {
      return {
        found: await this.errands.ask(deviceId, this.test, null, {
          signal: AbortSignal.timeout(USER_PATIENCE_MS),
        }),
        failure: null,
      };
    } catch (error) {
      if (error instanceof UnitFailure) return { found: null, failure: error.failure };
      throw error;
    }
  }

  async refresh(deviceId: string): Promise<void> {
    await this.errands.ask(deviceId, this.refreshing, null, {
      signal: AbortSignal.timeout(USER_PATIENCE_MS),
    });
  }
}
