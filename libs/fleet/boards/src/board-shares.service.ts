import { Injectable } from '@nestjs/common';
import type { readSharedBoard } from '#contracts/boards';
import type { Sent } from '#contracts/route';
import { Clock, Database, hashToken, newToken, Refusal, type Row, Settings } from '#platform';
import { BoardsService } from './boards.service.js';
import { TileReadingsService } from './tile-readings.service.js';

type SharedBoard = Sent<typeof readSharedBoard, 'reply'>;

@Injectable()
export class BoardSharesService {
  /** A link may be on many screens. Those that ask at the same moment share one read. */
  private readonly reading = new Map<string, Promise<SharedBoard>>();

  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    private readonly settings: Settings,
    private readonly boards: BoardsService,
    private readonly tiles: TileReadingsService,
  ) {}

  list(boardId: string): Promise<Row.BoardShare[]> {
    return this.database.prisma.boardShare.findMany({ where: { boardId }, orderBy: { id: 'asc' } });
  }

  async create(
    organisationId: string,
    boardId: string,
    name: string,
  ): Promise<Row.BoardShare & { link: string }> {
    const token = newToken();
    const share = await this.database.prisma.boardShare.create({
      data: { organisationId, boardId, name, tokenHash: hashToken(token), createdAt: this.clock.now() },
    });
    return { ...share, link: `${this.settings.publicUrl}/shared#${token}` };
  }

  async revoke(boardId: string, id: string): Promise<void> {
    const { count } = await this.database.prisma.boardShare.deleteMany({ where: { id, boardId } });
    if (count === 0) throw new Refusal('not-found', 'This board has no such link');
  }

  async open(token: string): Promise<SharedBoard> {
    const share = await this.database.prisma.boardShare.findUnique({
      where: { tokenHash: hashToken(token) },
    });
    if (!share)
      throw new Refusal(
        'not-found',
        'This link has been revoked, or is not whole. Ask its sender for a new one.',
      );
    const { boardId } = share;
    const read = this.reading.get(boardId) ?? this.read(boardId).finally(() => this.reading.delete(boardId));
    this.reading.set(boardId, read);
    return read;
  }

  private async read(boardId: string): Promise<SharedBoard> {
    const board = await this.boards.get(boardId);
    const tiles = board.tiles.filter(({ type }) => type !== 'control');
    return { name: board.name, tiles, readings: (await this.tiles.read(tiles)).readings };
  }
}
