import { posix } from 'node:path';
import { Controller } from '@nestjs/common';
import { fetchFromDrive, listDrive } from '#contracts/twins-drives';
import { LoggerFilesService } from '#fleet/inspection';
import { sendDownload } from '../http/download.js';
import { type Call, Handles, Input, type Reply } from '../http/route.decorator.js';

@Controller()
export class DrivesController {
  constructor(private readonly drives: LoggerFilesService) {}

  @Handles(listDrive)
  async list(@Input() { params, query }: Call<typeof listDrive>): Reply<typeof listDrive> {
    return { items: await this.drives.list(params.deviceId, query.path) };
  }

  @Handles(fetchFromDrive)
  async fetch(@Input() { params, query, response }: Call<typeof fetchFromDrive>): Promise<void> {
    await sendDownload(response, {
      mediaType: 'application/octet-stream',
      fileName: posix.basename(query.path),
      content: [await this.drives.fetch(params.deviceId, query.path)],
    });
  }
}
