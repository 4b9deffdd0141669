/**
 * A function written apart from the call that takes it, as in `const step = ({ S }) => …`. TypeScript
 * gives it a parameter type that no record of names satisfies. In a union this admits it, and leaves
 * a function written in place with its completion.
 */
// eslint-disable-next-line @typescript-eslint/no-unsafe-function-type -- a call signature would end completion
export type Detached = Function;
