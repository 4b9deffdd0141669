// Which of a table's variables are arrays, as far as its type and the option `by` tell.
import type { ArqueroTable, ArrowTable, ColumnNames } from "../../model/data/sources";

/* eslint-disable @typescript-eslint/no-explicit-any -- only the file knows its columns and shapes */

/** What `by` takes. The tuples let a cell tell one name from two. */
export type ByNames = string | readonly [string] | readonly [string, string] | readonly string[];

/** The columns that an option names, if its type tells. */
export type Listed<Names> = Names extends readonly (infer Name)[]
  ? Listed<Name>
  : string extends Names
    ? never
    : Names & string;

/** The type of a cell in each column. */
type Cells<D> = D extends ArqueroTable | ArrowTable
  ? Record<string, any>
  : D extends readonly (infer Row)[]
    ? Row
    : { [K in keyof D]: D[K] extends ArrayLike<infer Cell> ? Cell : never };

type ElementOf<Cell> = 0 extends 1 & Cell
  ? never
  : Cell extends ArrayLike<infer Element> & object
    ? Element
    : never;

type ValueOf<Cell> = [ElementOf<Cell>] extends [never]
  ? number
  : [ElementOf<ElementOf<Cell>>] extends [never]
    ? number[]
    : number[][];

type Grouped<Value, By> = [By] extends [undefined]
  ? Value
  : By extends string | readonly [string]
    ? Value[]
    : By extends readonly [string, string]
      ? Value[][]
      : any;

/** The name of an array, and its type. */
export type ArrayEntry = readonly [string, unknown];

type EntryOf<Name, Value> = 0 extends 1 & Value
  ? [Name, any]
  : Value extends number
    ? never
    : [Name, Value];

/** Where the names are not known, `by` leaves open which of a component's values are arrays. */
type Entries<D, Name, By> = string extends Name
  ? [By] extends [undefined]
    ? never
    : [string, any]
  : Name extends string
    ? EntryOf<Name, Grouped<Name extends keyof Cells<D> ? ValueOf<Cells<D>[Name]> : number, By>>
    : never;

/** The variables of a table: its numeric columns but for the times and the labels. */
export type VariableNames<D, Times, By> = Exclude<ColumnNames<D> & string, Times | Listed<By>>;

/** An entry for each of the variables `Name` that is an array. */
export type ArrayEntries<D, Name, By> = Extract<Entries<D, Name, By>, ArrayEntry>;

/** The names that are not arrays. */
export type PlainNames<Name, Arrays extends ArrayEntry> = Exclude<Name, Arrays[0]> & string;

/** Arrays under their names. */
type ArraysNamed<Arrays extends ArrayEntry> = { [E in Arrays as E[0]]: E[1] };

/** `ArraysNamed`, which adds nothing to a type if there are none. */
export type AnyArrays<Arrays extends ArrayEntry> = [Arrays] extends [never]
  ? unknown
  : ArraysNamed<Arrays>;

/**
 * What a model knows of these arrays. Where their names are not known, it notes only that it has some,
 * since an entry for every name would hide those that come later.
 */
export type KnownArrays<Arrays extends ArrayEntry> = AnyArrays<
  Arrays extends unknown ? (string extends Arrays[0] ? ["(arrays)", number[]] : Arrays) : never
>;
