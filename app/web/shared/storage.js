// Browser storage, which may be switched off or full. The page works without it.

export function recall(area, name) {
  try {
    return JSON.parse(window[area].getItem(`gridgrove.${name}`));
  } catch {
    return null;
  }
}

export function remember(area, name, value) {
  try {
    window[area].setItem(`gridgrove.${name}`, JSON.stringify(value));
  } catch {
    // It then lasts until the page is closed.
  }
}
