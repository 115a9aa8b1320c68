console.error(`
To get the ge645 command, run \`npm link\` once. Then try:
  ge645 run bank_unlocked --cpus 4              the same bank with no locks
  ge645 boot                                    the operator's console
  ge645 debug contend                           single-step, forwards and backwards
  ge645 explore logout_race --locker published  find a race in the 1967 Locker
  ge645 programs                                what else there is
docs/tutorial.md shows how to write a program of your own.`);
