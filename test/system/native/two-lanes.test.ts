// Vectors of two numbers, as on ARM, with no instruction beyond the portable ones.
import { testVectorPath } from "./distribution-suite";

if (process.arch === "x64") process.env.CC = `${process.env.CC ?? "cc"} -march=x86-64`;
testVectorPath(40_000);
