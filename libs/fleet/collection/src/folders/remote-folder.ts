export interface RemoteFile {
  readonly name: string;
  /** Undefined where the server does not tell. */
  readonly size?: number;
  /** UTC milliseconds, as far as the server tells. */
  readonly modified?: number;
}

/** One folder on a file server. Names are plain, without a path. */
export interface RemoteFolder {
  list(): Promise<RemoteFile[]>;
  /** Throws unless the file arrives to its end. */
  read(name: string, offset: number): AsyncIterable<Uint8Array>;
  remove(name: string): Promise<void>;
  /** `folder` is made if it is missing. */
  move(name: string, folder: string, newName: string): Promise<void>;
  close(): Promise<void>;
}
