// Maps times to positions and back. Every other part between two of its times is a fold, in which nobody works.
function timelineOf({ times, positions }) {
  function mapped(value, from, to) {
    if (value <= from[0]) return to[0];
    if (value >= from.at(-1)) return to.at(-1);
    let low = 0, high = from.length - 1;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (from[middle] <= value) low = middle;
      else high = middle;
    }
    return to[low] + ((value - from[low]) / (from[high] - from[low])) * (to[high] - to[low]);
  }

  const parts = times.slice(1).map((end, n) => [times[n], end]);
  return {
    length: positions.at(-1),
    end: times.at(-1),
    stretches: parts.filter(([start, end], n) => n % 2 === 0 && start < end),
    folds: parts.filter((_, n) => n % 2 === 1),
    position: (time) => mapped(time, times, positions),
    timeAt: (position) => mapped(position, positions, times),
  };
}
