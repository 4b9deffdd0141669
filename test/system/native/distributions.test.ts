import { testScalarPaths, testVectorPath } from "./distribution-suite";

testScalarPaths();
testVectorPath();
