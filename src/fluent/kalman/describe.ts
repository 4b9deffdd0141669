import type { SummaryTable } from "../../charts/view";
import type { ErrorSummary } from "../../methods/kalman/residuals";
import { tableOf } from "../presenting/tables";

export function errorsTable(errors: Readonly<Record<string, ErrorSummary>>): SummaryTable {
  const caption = "Standardised forecast errors: under the model, mean 0, sd 1 and acf1 0";
  return tableOf("observable", errors, ["n", "mean", "sd", "acf1"], caption);
}
