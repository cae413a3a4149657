/** Loaded before a command: its clock starts at `CLOCK`, and jumps to each time that its parent process sends. */
const realNow = Date.now;
let offset = Number(process.env.CLOCK) - realNow();
process.on('message', (time: number) => {
  offset = time - realNow();
});
Date.now = () => realNow() + offset;
