// Runs one benchmark in a process of its own, so that none inherits another's heap or compiled code.
const { default: measure } = await import(`../${process.argv[2]}.ts`);
process.send!(await measure(), () => process.exit(0));
