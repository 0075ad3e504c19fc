export const exclusionOf = (name) => name.replace(":", ":excluded.");
export const readingOf = (name) => (name.includes(":excluded.") ? name.replace(":excluded.", ":") : null);

// What is typed but not yet acknowledged. It lives in localStorage, so it outlasts a dropped connection, an expired
// login and a closed tab. An entry is { value, seen }: `seen` lists the stored values that it may overwrite.
export class Outbox {
  constructor(user, sessions) {
    this.prefix = `labsite:${user}:`;
    this.entries = new Map();
    for (const key of Object.keys(localStorage)) {
      const name = key.slice(this.prefix.length);
      if (key.startsWith(this.prefix) && sessions.includes(name.split(":")[0])) {
        this.entries.set(name, JSON.parse(localStorage.getItem(key)));
      }
    }
  }

  put(name, entry) {
    this.entries.set(name, entry);
    try {
      localStorage.setItem(this.prefix + name, JSON.stringify({ value: entry.value, seen: entry.seen }));
    } catch {
      // Storage is full: the entry is still in memory, and leaving the page asks first.
    }
  }

  drop(name) {
    this.entries.delete(name);
    localStorage.removeItem(this.prefix + name);
  }

  // An exclusion waits until its reading is saved: the server clears the exclusion of a reading that it replaces, and
  // a reading that someone else changed first must not get it.
  isSendable(name) {
    return !this.entries.get(name).held && !this.entries.has(readingOf(name));
  }

  // An answer can be lost after the server has saved, so whatever was sent counts as seen from then on.
  take(except) {
    const sendable = [...this.entries].filter(([name]) => this.isSendable(name) && name !== except);
    return sendable.map(([name, { value, seen }]) => {
      this.put(name, { value, seen: seen && [...new Set([...seen, value.normalize().trim()])] });
      return { name, value, seen };
    });
  }

  get hasSendable() {
    return [...this.entries.keys()].some((name) => this.isSendable(name));
  }
}
