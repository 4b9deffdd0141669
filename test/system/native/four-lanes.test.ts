// Vectors of four numbers, on a processor that may have wider ones.
import { testVectorPath } from "./distribution-suite";

if (process.arch === "x64") process.env.CC = `${process.env.CC ?? "cc"} -mno-avx512f`;
testVectorPath(40_000);
