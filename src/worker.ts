// The entry of a pool thread. Loading the package defines every task that it may be sent.
import { workerData } from "node:worker_threads";
import "./entry";
import { serve } from "./parallel/serve";

serve(workerData);
