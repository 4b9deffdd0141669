import { expect, it } from "vitest";
import { covariateTable, pomp } from "pomp-ts";
import { read } from "../support/csv";
import { printed } from "../support/printed";

/** A long file of three weeks, whose counts are 1, 2, 3 and so on. */
function file(name: string, labels: string[]): string {
  const keys = [1, 2, 3].flatMap((week) => labels.map((label) => `${label},${week}`));
  return `${name},week,cases\n${keys.map((key, i) => `${key},${i + 1}\n`).join("")}`;
}

it.each([
  ["age", ["0-4", "5", "65+"]],
  ["Age group", ["<5", "5", "6"]],
  ["band", ["0-4", "5", "65+"]],
  ["band", ["<1", "1", "2", "3 and over"]],
  ["dose", ["1", "2", "booster"]],
  ["site", ["7", "7b"]],
])("keeps the %s %j for by", (name, labels) => {
  const model = pomp(read(file(name, labels)), { by: name });
  const expected = [1, 2, 3].flatMap((time) => labels.map((label) => ({ time, label })));
  expect(model.toRows({ long: true })).toEqual(
    expected.map((row, i) => ({ ...row, variable: "cases", value: i + 1 })),
  );
});

it("keeps labels beside a second column of them, and where a row is absent", () => {
  const lines = [
    "1,f,1",
    "1,f,2+",
    "1,m,1",
    "1,m,2+",
    "2,f,1",
    "2,f,2+",
    "2,m,1",
    "2,m,2+",
    "3,f,1",
    "3,f,2+",
    "3,m,2+",
  ];
  const rows = read(`week,sex,dose,y\n${lines.map((line, i) => `${line},${i}\n`).join("")}`);
  expect(pomp(rows, { by: ["sex", "dose"] }).obs("y[1][0]")).toEqual([2, 6, NaN]);
});

it.each([
  ["week,age,cases\n1,0-4,<5\n1,5,7\n2,0-4,<5\n2,5,7\n", "'<5'"],
  ["week,age,cases\n1,0-4,1-4\n1,5,7\n2,0-4,1-4\n2,5,9\n3,0-4,12\n3,5,100+\n", "'1-4'"],
  ["week,cases\n1,0\n2,10+\n3,0\n4,10+\n", "'10+'"],
  ["week,site,cases\n1,10,1\n1,20,2\n2,10,3\n2,2O,4\n3,10,5\n3,20,6\n", "'2O'"],
])("still refuses a word among the numbers of %j", (text, word) => {
  expect(() => read(text)).toThrow(`holds ${word}, which is not a number`);
});

it("keeps a column that is mostly ranges, in a table with no times", () => {
  expect(read("band,size\n0-4,10\n5,20\n65+,30\n").map(({ band }) => band)).toEqual([
    "0-4",
    "5",
    "65+",
  ]);
});

it("blames a row of totals, and not the labels above it", () => {
  const rows = read(`${file("band", ["1", "2", "3+"])}Total,,45\n`);
  expect(() => pomp(rows, { by: "band" })).toThrow("the time is missing in row 10");
});

it("never takes labels for an observable, and says what they are for", () => {
  const rows = read(file("age", ["0-4", "5", "65+"]));
  const model = printed(() => pomp(rows, { times: "week" })).result;
  expect(model.warnings).toEqual([expect.stringContaining('set the option by to "age"')]);
  expect(Object.keys(model.toRows()[0])).not.toContain("age");
});

it("reads back flat columns, and gathers them under an array's name", () => {
  const rows = read(file("age", ["0-4", "65+"]));
  const model = pomp(rows, { by: "age" });
  expect(model.toCsv()).toBe("week,cases[0],cases[1]\n1,1,2\n2,3,4\n3,5,6\n");
  expect(pomp(read(model.toCsv())).obs()).toEqual(model.obs());
  expect(pomp(read(model.toCsv()), { obsnames: "cases" }).obs("cases")).toEqual(model.obs("cases"));
  const table = covariateTable(rows, { by: "age" });
  expect(covariateTable(read(table.toCsv())).toRows()).toEqual(table.toRows());
});

it("writes labels that a spreadsheet does not run, and reads them back", () => {
  const labels = ["=1+1", "-5", "@a", "5", 'a, "b"', "0-4"];
  const model = pomp(
    labels.map((age, cases) => ({ week: 1, age, cases })),
    { by: "age" },
  );
  const csv = model.toCsv({ long: true });
  expect(csv).toContain(`time,variable,label,value\n1,cases,"'=1+1",0\n1,cases,"'-5",1\n`);
  expect(read(csv)).toEqual(model.toRows({ long: true }));
});
