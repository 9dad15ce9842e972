/** Ids of up to seven digits are looked up in a table, which is several times as fast as hashing their text. */
const SHORT_ID = /^(0|[1-9]\d{0,6})$/;

/** Numbers the vertices of an edge list in the order that they are met. */
export class VertexNames {
  readonly names: string[] = [];
  private readonly byName = new Map<string, number>();
  /** One more than the number of each short id; 0 until it is met. */
  private byId = new Int32Array(1024);

  numberOf(name: string): number {
    if (SHORT_ID.test(name)) {
      const id = Number(name);
      if (id >= this.byId.length) {
        const longer = new Int32Array(2 * id);
        longer.set(this.byId);
        this.byId = longer;
      }
      this.byId[id] ||= this.names.push(name);
      return this.byId[id] - 1;
    }
    const known = this.byName.get(name);
    if (known !== undefined) return known;
    this.byName.set(name, this.names.length);
    return this.names.push(name) - 1;
  }

  /** The vertices by ascending id if all are whole numbers, however long; otherwise as they were met. */
  order(): Int32Array {
    const { names } = this;
    const order = Int32Array.from(names.keys());
    if (!names.every((name) => /^\d+$/.test(name))) return order;
    const ids = Float64Array.from(names, Number);
    return order.sort((a, b) => ids[a] - ids[b] || (names[a] < names[b] ? -1 : 1));
  }
}
