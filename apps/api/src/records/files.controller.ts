import { Controller } from '@nestjs/common';
import * as routes from '#contracts/records';
import { FileReadingService, ReceivedFilesService, refuseIfTooLarge, shownFile } from '#fleet/records';
import { sendDownload } from '../http/download.js';
import { type Call, Handles, Input, type Reply } from '../http/route.decorator.js';

@Controller()
export class FilesController {
  constructor(
    private readonly files: ReceivedFilesService,
    private readonly reading: FileReadingService,
  ) {}

  @Handles(routes.uploadFile)
  async uploadFile(
    @Input() { caller, params, query, request }: Call<typeof routes.uploadFile>,
  ): Reply<typeof routes.uploadFile> {
    refuseIfTooLarge(Number(request.headers['content-length']));
    const device = { id: params.deviceId, organisationId: caller.organisationId };
    // Destroying the request would leave no way to say why it was refused.
    const bytes = request.iterator({ destroyOnReturn: false }) as AsyncIterable<Uint8Array>;
    return shownFile(await this.reading.upload({ device, origin: 'upload', ...query }, bytes));
  }

  @Handles(routes.listFiles)
  async listFiles(@Input() { params, query }: Call<typeof routes.listFiles>): Reply<typeof routes.listFiles> {
    const { items, total } = await this.files.list(params.deviceId, query);
    return { items: items.map(shownFile), total };
  }

  @Handles(routes.downloadFile)
  async downloadFile(@Input() { params, response }: Call<typeof routes.downloadFile>): Promise<void> {
    const file = await this.files.get(params.receivedFileId);
    await sendDownload(response, {
      mediaType: 'application/octet-stream',
      fileName: file.name,
      content: this.files.content(file),
    });
  }

  @Handles(routes.readFileAgain)
  async readFileAgain(
    @Input() { params, body }: Call<typeof routes.readFileAgain>,
  ): Reply<typeof routes.readFileAgain> {
    return shownFile(await this.reading.readAgain(params.receivedFileId, body.dateOrder));
  }

  @Handles(routes.removeFile)
  removeFile(@Input() { params }: Call<typeof routes.removeFile>): Promise<void> {
    return this.files.remove(params.receivedFileId);
  }
}
