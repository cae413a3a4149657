/** Loaded before a command: its clock stands at `CLOCK`, and then at each time that its parent process sends. */
let now = Number(process.env.CLOCK);
process.on('message', (time: number) => {
  now = time;
});
Date.now = () => now;
