// The search field's matching. A whole name finds just what bears it, and other words match any part of a name.

/**
 * @typedef {object} Term
 * @property {string} text
 * @property {boolean} isName
 */

/**
 * Lower case, with single spaces. Commas go, so that a task can be typed as it is shown.
 * @param {string} text
 */
function searchForm(text) {
  return text.toLowerCase().split(/[\s,]+/).filter(Boolean).join(" ");
}

/**
 * A number matches only where one begins, so that "7" does not find 9407.
 * @param {string} name
 * @param {string} part
 */
function containsPart(name, part) {
  if (!/^\d/.test(part)) return name.includes(part);
  for (let at = name.indexOf(part); at >= 0; at = name.indexOf(part, at + 1)) {
    if (!/\d/.test(name[at - 1] ?? "")) return true;
  }
  return false;
}

class SearchIndex {
  /** @param {Plan} plan */
  constructor(plan) {
    this.plan = plan;
    /** @type {{names: string[], ids: string[]}[]} By task. Ids match only whole. */
    this.labels = [];
    /** @type {Set<string>} Every name and id. */
    this.known = new Set();
    /** @type {Set<string>} */
    this.jobWords = new Set();
  }

  /** Waits for the first search, since a large plan should open at once. */
  build() {
    const { plan } = this;
    this.labels = plan.tasks.map((task) => {
      const job = task.job == null ? null : plan.jobs[task.job];
      // A task is on the track that its job holds.
      const holders = [task, ...plan.around(task)];
      const needs = holders.flatMap((holder) => [...holder.uses, ...holder.staff]).map(([resource]) => plan.resources[resource].name);
      const places = holders.flatMap((holder) => holder.places).map((lane) => lane.name);
      const names = [...holders.map((holder) => holder.short_name), ...needs, ...places, job?.name ?? ""];
      return { names: names.map(searchForm), ids: [task.id, job?.id ?? "", job?.label ?? ""].map(searchForm) };
    });
    const supply = [...plan.lanes, ...plan.resources].map(({ name }) => searchForm(name));
    this.known = new Set([...supply, ...this.labels.flatMap(({ names, ids }) => [...names, ...ids])]);
    this.jobWords = new Set(plan.jobs.flatMap((job) => searchForm(`${job.name} ${job.id}`).split(" ")));
  }

  /**
   * How many of the first words belong together: the longest name, or else one word.
   * @param {string[]} words
   */
  termLength(words) {
    let length = words.length;
    while (length > 1 && !this.known.has(words.slice(0, length).join(" "))) length--;
    // "fitter 7" means someone even where there is no such person, but "fitter 9407" is the fitting on that job.
    const next = words[length] ?? "";
    return /^\d+$/.test(next) && !this.jobWords.has(next) && !/\d$/.test(words[length - 1]) ? length + 1 : length;
  }

  /**
   * @param {string} query
   * @returns {Term[]}
   */
  terms(query) {
    const words = searchForm(query).split(" ").filter(Boolean);
    const terms = [];
    while (words.length > 0) {
      const text = words.splice(0, this.termLength(words)).join(" ");
      terms.push({ text, isName: this.known.has(text) });
    }
    return terms;
  }

  /**
   * The tasks that match every term, and the lanes and resources that any term names.
   * @param {string} query
   * @returns {Pick<Scene, "matches" | "lanes" | "resources">}
   */
  find(query) {
    if (!this.labels.length) this.build();
    const terms = this.terms(query);
    /** @param {{name: string}} supply */
    const isNamed = ({ name }) => terms.some(({ text }) => text === searchForm(name));
    const resources = new Set(this.plan.resources.flatMap((resource, index) => (isNamed(resource) ? [index] : [])));
    const lanes = new Set(this.plan.lanes.filter(isNamed));
    const matching = this.labels.map(({ names, ids }) => terms.every(({ text, isName }) => (
      isName ? names.includes(text) || ids.includes(text) : names.some((name) => containsPart(name, text)))));
    return {
      matches: (task) => matching[task.index],
      lanes: lanes.size ? lanes : undefined,
      resources: resources.size ? resources : undefined,
    };
  }
}
