/** How one of our own objects was made, so that another thread or process can make it again. */
export interface Recipe {
  /** The path of the maker among the public exports, such as `probeMean` or `dist.uniform`. */
  readonly maker: string;
  readonly args: readonly unknown[];
}

const recipes = new WeakMap<object, Recipe>();

/**
 * Notes that `maker(...args)` gives `made`. Saved files hold recipes, so a maker's name is part of
 * the file format. `args` must be a private copy that nothing changes later.
 */
export function withRecipe<T extends object>(made: T, maker: string, args: readonly unknown[]): T {
  recipes.set(made, { maker, args });
  return made;
}

export function recipeOf(value: object): Recipe | undefined {
  return recipes.get(value);
}
