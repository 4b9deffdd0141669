import { isoText, startOfDay } from "./data/civil";

const SCHOOL_FLU = [
  1, 1, 0, 2, 5, 3, 3, 3, 6, 2, 5, 9, 13, 12, 13, 11, 12, 6, 6, 6, 3, 1, 0, 2, 0, 0, 0, 0, 2, 0, 2,
  0,
];

const BALTIMORE_FLU = [
  5, 1, 6, 15, 2, 3, 8, 7, 2, 15, 4, 17, 4, 10, 31, 11, 13, 36, 13, 33, 17, 15, 32, 27, 70, 58, 32,
  69, 54, 80, 405, 192, 243, 204, 280, 229, 304, 265, 196, 372, 158, 222, 141, 172, 553, 148, 95,
  144, 85, 143, 87, 73, 70, 62, 116, 44, 38, 60, 45, 60, 27, 51, 34, 22, 16, 11, 18, 11, 10, 8, 13,
  3, 3, 6, 6, 13, 5, 6, 6, 5, 5, 1, 2, 2, 3, 8, 4, 1, 2, 3, 1, 0,
];

const LYNX = [
  269, 321, 585, 871, 1475, 2821, 3928, 5943, 4950, 2577, 523, 98, 184, 279, 409, 2285, 2685, 3409,
  1824, 409, 151, 45, 68, 213, 546, 1033, 2129, 2536, 957, 361, 377, 225, 360, 731, 1638, 2725,
  2871, 2119, 684, 299, 236, 245, 552, 1623, 3311, 6721, 4254, 687, 255, 473, 358, 784, 1594, 1676,
  2251, 1426, 756, 299, 201, 229, 469, 736, 2042, 2811, 4431, 2511, 389, 73, 39, 49, 59, 188, 377,
  1292, 4031, 3495, 587, 105, 153, 387, 758, 1307, 3465, 6991, 6313, 3794, 1836, 345, 382, 808,
  1388, 2713, 3800, 3091, 2985, 3790, 674, 81, 80, 108, 229, 399, 1132, 2432, 3574, 2935, 1537, 529,
  485, 662, 1000, 1590, 2657, 3396,
];

const NILE = [
  1120, 1160, 963, 1210, 1160, 1160, 813, 1230, 1370, 1140, 995, 935, 1110, 994, 1020, 960, 1180,
  799, 958, 1140, 1100, 1210, 1150, 1250, 1260, 1220, 1030, 1100, 774, 840, 874, 694, 940, 833, 701,
  916, 692, 1020, 1050, 969, 831, 726, 456, 824, 702, 1120, 1100, 832, 764, 821, 768, 845, 864, 862,
  698, 845, 744, 796, 1040, 759, 781, 865, 845, 944, 984, 897, 822, 1010, 771, 676, 649, 846, 812,
  742, 801, 1040, 860, 874, 848, 890, 744, 749, 838, 1050, 918, 986, 797, 923, 975, 815, 1020, 906,
  901, 1170, 912, 746, 919, 718, 714, 740,
];

const MALE_LUNG_DEATHS = [
  2134, 1863, 1877, 1877, 1492, 1249, 1280, 1131, 1209, 1492, 1621, 1846, 2103, 2137, 2153, 1833,
  1403, 1288, 1186, 1133, 1053, 1347, 1545, 2066, 2020, 2750, 2283, 1479, 1189, 1160, 1113, 970,
  999, 1208, 1467, 2059, 2240, 1634, 1722, 1801, 1246, 1162, 1087, 1013, 959, 1179, 1229, 1655,
  2019, 2284, 1942, 1423, 1340, 1187, 1098, 1004, 970, 1140, 1110, 1812, 2263, 1820, 1846, 1531,
  1215, 1075, 1056, 975, 940, 1081, 1294, 1341,
];

const FEMALE_LUNG_DEATHS = [
  901, 689, 827, 677, 522, 406, 441, 393, 387, 582, 578, 666, 830, 752, 785, 664, 467, 438, 421,
  412, 343, 440, 531, 771, 767, 1141, 896, 532, 447, 420, 376, 330, 357, 445, 546, 764, 862, 660,
  663, 643, 502, 392, 411, 348, 387, 385, 411, 638, 796, 853, 737, 546, 530, 446, 431, 362, 387,
  430, 425, 679, 821, 785, 727, 612, 478, 429, 405, 379, 393, 411, 487, 574,
];

/**
 * Real time series to try the package on. Each call gives a fresh array of rows.
 *
 * @example
 * pomp(datasets.nile(), { times: "year" }).obs("flow");
 */
export const datasets = Object.freeze({
  /**
   * Daily onsets of 2009 H1N1 influenza in a Pennsylvania school, over 32 days. From Cauchemez et
   * al. (2011), PNAS 108:2825, as given in the R package EpiEstim.
   */
  schoolFlu: (): { date: string; day: number; cases: number }[] =>
    SCHOOL_FLU.map((cases, i) => ({
      date: isoText(startOfDay(2009, 4, 27 + i)),
      day: i + 1,
      cases,
    })),

  /**
   * Daily onsets of influenza in Baltimore in 1918, over 92 days. From Frost and Sydenstricker
   * (1919), Public Health Reports 34:491, as given in the R package EpiEstim.
   */
  baltimoreFlu: (): { day: number; cases: number }[] =>
    BALTIMORE_FLU.map((cases, i) => ({ day: i + 1, cases })),

  /** Lynx trapped in Canada each year, 1821 to 1934. From `lynx` in R's datasets package. */
  lynx: (): { year: number; trapped: number }[] =>
    LYNX.map((trapped, i) => ({ year: 1821 + i, trapped })),

  /** The annual flow of the Nile at Aswan, 1871 to 1970. From `Nile` in R's datasets package. */
  nile: (): { year: number; flow: number }[] => NILE.map((flow, i) => ({ year: 1871 + i, flow })),

  /**
   * Monthly deaths from lung disease in the UK by sex, 1974 to 1979; month 1 is January 1974. From
   * `mdeaths` and `fdeaths` in R's datasets package.
   */
  lungDeaths: (): { month: number; male: number; female: number }[] =>
    MALE_LUNG_DEATHS.map((male, i) => ({ month: i + 1, male, female: FEMALE_LUNG_DEATHS[i] })),
});
