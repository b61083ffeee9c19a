import { useEffect, useState } from "preact/hooks";

/** A view lives in the address, as `#/view/id?filter=value`, so that a reload returns to it. */
export interface Route {
  view: string;
  id: string;
  query: Query;
}

export type Query = Record<string, string>;

export function parseRoute(hash: string): Route {
  const [path = "", search] = hash.split("?");
  const [, view = "", id = ""] = path.split("/");
  return { view, id, query: Object.fromEntries(new URLSearchParams(search)) };
}

export function withQuery(path: string, query: object): string {
  const given = Object.entries(query).filter(([, value]) => value != null && value !== "");
  const search = new URLSearchParams(given.map(([name, value]) => [name, String(value)]));
  return given.length ? `${path}?${search}` : path;
}

export function setQuery(query: Query): void {
  location.hash = withQuery(location.hash.split("?")[0] || "#/", query);
}

export function useRoute(): Route {
  const [route, setRoute] = useState(() => parseRoute(location.hash));
  useEffect(() => {
    const follow = () => setRoute(parseRoute(location.hash));
    addEventListener("hashchange", follow);
    return () => removeEventListener("hashchange", follow);
  }, []);
  return route;
}
