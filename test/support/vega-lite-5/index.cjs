module.exports = { vega: require("vega"), vegaLite: require("vega-lite") };
