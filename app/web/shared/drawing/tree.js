// A breadth-first list of parents, with what drawing it needs. Each subtree has a span of its own.

/** Nothing is known below the `unsurveyed` leaves. They take a consumer's room, but are none. */
export function measureTree(parents, unsurveyed = []) {
  const size = parents.length;
  const [generation, offspring, below, deepest, first, taken] = Array.from(
    { length: 6 },
    () => new Int32Array(size),
  );
  for (let v = 1; v < size; v++) {
    generation[v] = generation[parents[v]] + 1;
    offspring[parents[v]]++;
  }
  for (let v = size - 1; v >= 0; v--) {
    if (!offspring[v]) [below[v], deepest[v]] = [1, generation[v]];
    if (v === 0) break;
    below[parents[v]] += below[v];
    deepest[parents[v]] = Math.max(deepest[parents[v]], deepest[v]);
  }
  for (let v = 1; v < size; v++) {
    first[v] = first[parents[v]] + taken[parents[v]];
    taken[parents[v]] += below[v];
  }
  const [consumers, height] = [below[0], deepest[0]];
  return {
    parents,
    size,
    consumers,
    height,
    generation,
    offspring,
    below,
    deepest,
    first,
    unsurveyed: new Set(unsurveyed),
  };
}

/** The vertices from this one up to the root, which is left out. */
export function routeOf(tree, vertex) {
  const route = [];
  for (let v = vertex; v > 0; v = tree.parents[v]) route.push(v);
  return route;
}
