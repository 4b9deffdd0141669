import { expect, it } from "vitest";
import { pomp } from "pomp-ts";
import { printed } from "../../support/printed";

const date = ["2020-01-01", "2020-01-08", "2020-01-22"];
const y = [3, 4, 8];

it.each([
  [{ id: [1, 2, 3], date, y }, 'from "id", and the dates in "date" are left out'],
  [{ year: [2020, 2020, 2020], date, y }, 'the dates in "date" are left out'],
  [{ year: [2020, 2020, 2020], week: [1, 2, 3], y }, '"year", in which 2020 is repeated'],
  [{ time: [1, 1, 2], region: ["A", "B", "A"], y }, 'time 1 is repeated with another "region"'],
  [{ time: [2, 1, 1], region: ["A", "A", "B"], y }, 'time 1 is repeated with another "region"'],
  [{ month: [201911, 201912, 202001], y }, "jump from 201912 to 202001"],
])("warns of times that are likely not those meant: %j", (data, words) => {
  const { result, stderr } = printed(() => pomp(data));
  expect(result.warnings).toEqual([expect.stringContaining(words)]);
  expect(stderr).toEqual([`Warning: pomp: ${result.warnings[0]}`]);
});

it.each([
  [{ id: [1, 2, 3], date, y }, { times: "id" }],
  [{ day: [1, 8, 22], date, y }, {}],
  [{ time: [1, 1, 2], region: ["A", "A", "A"], y }, {}],
  [{ day: [1, 1, 2], y }, { times: "day" }],
])("has no doubt about %j with %j", (data, options) => {
  expect(pomp(data, options).warnings).toEqual([]);
});
