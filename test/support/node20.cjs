// Vitest's reporter needs Map.groupBy, which came with Node 21, and without it hides every failure behind its own.
Map.groupBy ??= (items, keyOf) => {
  const groups = new Map();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return groups;
};
