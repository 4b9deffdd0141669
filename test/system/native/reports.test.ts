import { testReports } from "../../support/reports";

testReports("native");
