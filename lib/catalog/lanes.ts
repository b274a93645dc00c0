/** Lanes that several lists of work share, so that one list's last items do not leave the other lanes idle. */

type Item<Lane> = (lane: Lane) => Promise<void>;

export class Lanes<Lane> {
  private readonly idle: Lane[];
  /** Lists take turns by their age, oldest first. */
  private readonly waiting: Item<Lane>[][] = [];
  private readonly errors: unknown[] = [];

  constructor(lanes: readonly Lane[]) {
    this.idle = lanes.toReversed();
  }

  private advance(): void {
    while (this.idle.length > 0 && this.waiting.length > 0) {
      const [lane, item] = [this.idle.pop()!, this.waiting[0].pop()!];
      if (this.waiting[0].length === 0) this.waiting.shift();
      void item(lane).then(() => {
        this.idle.push(lane);
        this.advance();
      });
    }
  }

  /** Works through the items in order, one to a lane. After an error in any list no more are begun, and it is thrown when these rest. */
  async each<Own>(items: readonly Own[], work: (item: Own, lane: Lane) => Promise<void>): Promise<void> {
    let left = items.length;
    if (left > 0)
      await new Promise<void>((finish) => {
        const attempt = async (item: Own, lane: Lane): Promise<void> => {
          try {
            if (this.errors.length === 0) await work(item, lane);
          } catch (error) {
            this.errors.push(error);
          }
          if (--left === 0) finish();
        };
        this.waiting.push(items.map((item) => (lane: Lane) => attempt(item, lane)).reverse());
        this.advance();
      });
    if (this.errors.length > 0) throw this.errors[0];
  }

  /** Makes every list end as if an item had thrown this. */
  stop(error: unknown): void {
    this.errors.push(error);
  }
}
