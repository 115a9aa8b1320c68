console.error(`
Try next:
  npx ge645 run bank_unlocked --cpus 4              the same bank with no locks
  npx ge645 boot                                    the operator's console
  npx ge645 debug stac_counter --cpus 2             single-step, forwards and backwards
  npx ge645 explore logout_race --locker published  find a race in the 1967 Locker
  npx ge645 programs                                what else there is
docs/tutorial.md shows how to write a program of your own.`);
