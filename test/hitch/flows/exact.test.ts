import { exactSuite } from "./exact-suite";

exactSuite("js");
