// The routing graph that Python sent, and searches on it by the rules of kernels/search/.

const CONNECTOR = -1;

/** A binary heap of vertices by length and then tie length, which can move a vertex up. */
class Frontier {
  constructor(length, tie) {
    this.length = length;
    this.tie = tie;
    this.size = 0;
    this.vertices = new Int32Array(length.length);
    this.slots = new Int32Array(length.length).fill(-1);
  }

  before(a, b) {
    return this.length[a] < this.length[b] || (this.length[a] === this.length[b] && this.tie[a] < this.tie[b]);
  }

  put(slot, vertex) {
    this.vertices[slot] = vertex;
    this.slots[vertex] = slot;
  }

  raise(vertex) {
    let slot = this.slots[vertex] < 0 ? this.size++ : this.slots[vertex];
    for (; slot && this.before(vertex, this.vertices[(slot - 1) >> 1]); slot = (slot - 1) >> 1) {
      this.put(slot, this.vertices[(slot - 1) >> 1]);
    }
    this.put(slot, vertex);
  }

  pop() {
    const least = this.vertices[0], last = this.vertices[--this.size];
    let slot = 0;
    for (let below = 1; below < this.size; slot = below, below = 2 * slot + 1) {
      if (below + 1 < this.size && this.before(this.vertices[below + 1], this.vertices[below])) below++;
      if (!this.before(this.vertices[below], last)) break;
      this.put(slot, this.vertices[below]);
    }
    this.put(slot, last);
    return least;
  }
}

class RoutingGraph {
  /** Undoes `_graph` in payload.py. A junction that this variant lacks starts at -1. */
  constructor(roads, data, direction) {
    const [from, to] = direction === "out" ? [roads.tail, roads.head] : [roads.head, roads.tail];
    this.start = Int32Array.from(data.start);
    this.edge = Int32Array.from(data.edge);
    this.tail = this.edge.map((edge, arc) => data.tail[arc] + (edge === CONNECTOR ? 0 : this.start[from[edge]]));
    this.head = this.edge.map((edge, arc) => data.head[arc] + (edge === CONNECTOR ? 0 : this.start[to[edge]]));
    this.tie = this.onArcs(roads.tie).map((tie, arc) => tie + data.tie[arc]);
    this.delay = data.delay;
    this.destination = new Int32Array(data.vertexCount);
    this.end = this.start.map((start, node) => start + data.end[node]);
    for (const end of this.end) if (end >= 0) this.destination[end] = 1;
    this.first = new Int32Array(data.vertexCount + 2);
    this.leaving = new Int32Array(this.edge.length);
    for (const vertex of this.tail) this.first[vertex + 2]++;
    for (let vertex = 2; vertex < this.first.length; vertex++) this.first[vertex] += this.first[vertex - 1];
    this.tail.forEach((vertex, arc) => (this.leaving[this.first[vertex + 1]++] = arc));
    this.lengthsByMetric = new Map();
  }

  onArcs(byEdge) {
    return new Float64Array(this.edge.length).map((_, arc) => (this.edge[arc] === CONNECTOR ? 0 : byEdge[this.edge[arc]]));
  }

  lengths(metric) {
    if (!this.lengthsByMetric.has(metric)) {
      const lengths = this.onArcs(metric.lengths), delay = metric.name === "time" && this.delay;
      this.lengthsByMetric.set(metric, delay ? lengths.map((length, arc) => length + delay[arc]) : lengths);
    }
    return this.lengthsByMetric.get(metric);
  }

  /** A junction's tree: the vertices in the order reached, and the last arc of the route to each. */
  grow(root, metric) {
    const { first, leaving, tail, head } = this, count = this.destination.length, lengths = this.lengths(metric);
    const length = new Float64Array(count).fill(Infinity), tie = new Float64Array(count);
    const lastArc = new Int32Array(count), order = new Int32Array(count);
    const frontier = new Frontier(length, tie);
    let reached = 0;
    if (this.start[root] >= 0) {
      length[this.start[root]] = 0;
      frontier.raise(this.start[root]);
    }
    while (frontier.size) {
      const vertex = (order[reached++] = frontier.pop());
      for (let i = first[vertex]; i < first[vertex + 1]; i++) {
        const arc = leaving[i], next = head[arc];
        const newLength = length[vertex] + lengths[arc], newTie = tie[vertex] + this.tie[arc];
        if (newLength < length[next] || (newLength === length[next] && newTie < tie[next])) {
          length[next] = newLength;
          tie[next] = newTie;
          lastArc[next] = arc;
          frontier.raise(next);
        } else if (newLength === length[next] && newTie === tie[next] && vertex < tail[lastArc[next]]) {
          lastArc[next] = arc;
        }
      }
    }
    return { lastArc, order: order.subarray(0, reached) };
  }
}
