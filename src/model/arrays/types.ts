// The types of options and results that may hold arrays. `Known` holds a type for each name.

type GivenArray = ArrayLike<number> | ArrayLike<ArrayLike<number>>;

/** A number, an array of numbers, or an array of such arrays, as an option takes it. */
export type GivenValue = number | GivenArray;

/** Values by name as an option takes them, where any may be an array. */
export type GivenParams = Readonly<Record<string, GivenValue>>;

/** A `T` for each number in a value of the type `V`. Unless `V` is surely an array, it is one number. */
export type Elementwise<V, T> = 0 extends 1 & V
  ? T
  : [V] extends [ArrayLike<number>]
    ? T[]
    : [V] extends [ArrayLike<ArrayLike<number>>]
      ? T[][]
      : T;

type IfArray<V, Name> = string extends Name ? never : Elementwise<V, 0> extends 0 ? never : Name;

type AnyArrayName<Known> = keyof { [N in keyof Known as IfArray<Known[N], N>]: 0 };

/** Marks the arrays in `Userdata`, which components read but which no result holds. */
export type Unheld<Userdata> = [AnyArrayName<Userdata>] extends [never]
  ? unknown
  : { readonly "(userdata)"?: { [N in AnyArrayName<Userdata>]: true } };

type UnheldName<Known> = "(userdata)" extends keyof Known
  ? keyof NonNullable<Known["(userdata)"]>
  : never;

/** Of the names in `Known`, those that are arrays, with a `T` for each element. */
export type ArraysOf<Known, T = number> = {
  -readonly [N in keyof Known as IfArray<Known[N], Exclude<N, UnheldName<Known>>>]: Elementwise<
    Known[N],
    T
  >;
};

/** A `T` by name, or one for each element under the name of an array in `Known`. */
export type Shaped<Known, T = number> = Record<string, T> & ArraysOf<Known, T>;

/** The names in `Known` that are arrays. */
export type ArrayName<Known> = keyof ArraysOf<Known> & keyof Known & string;

/** A `T`, by default a series, for each element of the array `Name`. */
export type EachOf<Known, Name extends keyof Known, T = number[]> = Elementwise<Known[Name], T>;

/* eslint-disable @typescript-eslint/no-explicit-any -- the run checks what the types cannot tell */

type AsRead<V> = 0 extends 1 & V ? any : Elementwise<V, number>;

/** What a component reads under `Name`, one of the names that were given the values `Given`. */
export type ReadAs<Name, Given> = Name extends keyof Given ? AsRead<Given[Name]> : number;

/** What a name that is not known is taken for: `One`, unless any of `Known` holds an array. */
export type Unlisted<Known, One = number> = [
  Known extends unknown ? keyof ArraysOf<Known> : never,
] extends [never]
  ? One
  : any;

/** What an accessor gives for `Name`: a `T`, one for each element, or `Other` if that is not known. */
export type UnderName<Known, Name, T, Other> = Name extends `${string}]`
  ? T
  : Name extends keyof Known
    ? 0 extends 1 & Known[Name]
      ? Other
      : Elementwise<Known[Name], T>
    : Other;

/** The series of `Name`, or one for each of its elements. */
export type SeriesOf<Known, Name> = UnderName<Known, Name, number[], Unlisted<Known>[]>;

/** Values by name, of which any may be an array. */
export type AnyInputs = Record<string, any>;
