// Paths are from the project's root, where `run` starts ESLint.

import js from "@eslint/js";
import globals from "globals";

/** The scripts that are older than these checks. Every other one is linted. */
const UNCHECKED = [
  "crates/report/assets/{chart,detail,dom,explorer,pass,report,rows,shapes,time}.js",
  "tests/browser/{report.test,support}.js",
];

export default [
  { ignores: [...UNCHECKED, "crates/board/assets/vendor"] },
  js.configs.recommended,
  { rules: { eqeqeq: ["error", "always", { null: "ignore" }], "no-var": "error", "prefer-const": "error" } },
  {
    // The page joins these into one script, so their top-level names are shared. tsc finds those that are undefined.
    files: ["crates/report/assets/*.js"],
    languageOptions: { sourceType: "script" },
    rules: { "no-undef": "off", "no-unused-vars": ["error", { vars: "local" }] },
  },
  { files: ["crates/board/assets/**/*.js"], languageOptions: { globals: globals.browser } },
  {
    // A test hands some of its functions to the page.
    files: ["tests/browser/*.js"],
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
  },
];
