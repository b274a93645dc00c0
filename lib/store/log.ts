/**
 * Lines of text that several processes add to one folder. Each appends to a file of its own, because NFS cannot append
 * atomically for several; a line that a kill cut short is passed over.
 */
import { randomUUID } from 'node:crypto';
import { closeSync, createReadStream, fdatasyncSync, openSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readAt, systemCause, withFile } from '../formats/disk/files.js';
import { filesUnder, kindOf } from '../formats/disk/folder.js';
import { InputError } from '../model/errors.js';
import { makeFolder, sync, writeFailure } from './atomic.js';

/** Where a line is. */
export type Place = [file: number, offset: number, length: number];

/** One of several writers that share out some work, and so have no use for each other's lines. */
export interface Writer {
  team: number;
  member: number;
}

export class Log {
  private readonly files: string[];
  private own?: { file: number; bytes: number };
  private readonly ending: string;

  /** A `writer` passes over the files of the rest of its team. */
  constructor(
    readonly folder: string,
    writer?: Writer,
  ) {
    this.ending = `${writer ? `.${writer.team}.${writer.member}` : ''}.jsonl`;
    const isColleagues = (path: string): boolean =>
      Number(/\.(\d+)\.\d+\.jsonl$/.exec(path)?.[1]) === writer?.team && !path.endsWith(this.ending);
    this.files = kindOf(folder) === 'folder' ? filesUnder(folder, 0).filter((path) => !isColleagues(path)) : [];
  }

  /** Of the files that were there at the start. */
  async *lines(): AsyncGenerator<[string, Place]> {
    for (const [file, path] of this.files.entries()) {
      let [rest, offset] = [Buffer.alloc(0), 0];
      try {
        for await (const block of createReadStream(path)) {
          rest = Buffer.concat([rest, block]);
          for (let end = rest.indexOf('\n'); end >= 0; end = rest.indexOf('\n')) {
            yield [rest.toString('utf8', 0, end), [file, offset, end]];
            [rest, offset] = [rest.subarray(end + 1), offset + end + 1];
          }
        }
      } catch (error) {
        throw new InputError(`${path}: cannot read the file: ${systemCause(error)}`);
      }
    }
  }

  /** Returns once the lines are on the disk. */
  append(lines: readonly string[]): Place[] {
    if (lines.length === 0) return [];
    this.own ??= {
      file: this.files.push(join(this.folder, `${Date.now()}-${randomUUID()}${this.ending}`)) - 1,
      bytes: 0,
    };
    const { own } = this;
    try {
      makeFolder(this.folder);
      const descriptor = openSync(this.files[own.file], 'a');
      try {
        writeFileSync(descriptor, `${lines.join('\n')}\n`);
        fdatasyncSync(descriptor);
      } finally {
        closeSync(descriptor);
      }
      if (own.bytes === 0) sync(this.folder);
    } catch (error) {
      // The file may now end in half a line.
      this.own = undefined;
      throw writeFailure(this.files[own.file], error);
    }
    return lines.map((line) => {
      const place: Place = [own.file, own.bytes, Buffer.byteLength(line)];
      own.bytes += place[2] + 1;
      return place;
    });
  }

  /** Each file is opened once. */
  read(places: readonly Place[]): string[] {
    const lines = new Array<string>(places.length);
    for (const wanted of new Set(places.map(([file]) => file))) {
      withFile(this.files[wanted], (descriptor) =>
        places.forEach(([file, offset, length], slot) => {
          if (file === wanted) lines[slot] = readAt(descriptor, offset, length).toString();
        }),
      );
    }
    return lines;
  }
}
