# The example of the board. Its trains' times are minutes, which `example_from` counts from the present.
format: elbowroom-problem/1
name: Example depot
start: 2027-03-01 00:00

calendars:
  early: {hours: [daily 06:00-14:00]}
  late: {hours: [daily 14:00-22:00]}
  night: {hours: [daily 22:00-06:00]}

resources:
  track: 5
  pit: [north pit, south pit]
  wheel lathe: 1

people:
  fitter 1: {skills: [fitting, turning], calendar: early}
  fitter 2: {skills: [fitting], calendar: early}
  fitter 3: {skills: [fitting], calendar: early}
  fitter 4: {skills: [fitting], calendar: early}
  fitter 5: {skills: [fitting, turning], calendar: late}
  fitter 6: {skills: [fitting], calendar: late}
  fitter 7: {skills: [fitting], calendar: late}
  fitter 8: {skills: [fitting, turning], calendar: night}
  fitter 9: {skills: [fitting], calendar: night}
  fitter 10: {skills: [fitting, electrics], calendar: night}
  electrician 1: {skills: [electrics], calendar: early}
  electrician 2: {skills: [electrics], calendar: early}
  electrician 3: {skills: [electrics], calendar: late}
  cleaner 1: {skills: [cleaning], calendar: early}
  cleaner 2: {skills: [cleaning], calendar: late}
  cleaner 3: {skills: [cleaning], calendar: night}

routines:
  check:
    receive: {duration: 30m, needs: {fitting: 1}}
    inspect: {duration: 1h, needs: {pit: 1, fitting: 2}, after: [receive]}
    clean: {duration: 1h30m, needs: {cleaning: 1}, after: [receive]}
    repair: {duration: [1h, 1h30m, 4h], needs: {pit: 1, fitting: 1}, after: [inspect]}
    test: {duration: 45m, needs: {electrics: 1}, after: [repair, clean]}
  service:
    receive: {duration: 30m, needs: {fitting: 1}}
    inspect: {duration: 1h45m, needs: {pit: 1, fitting: 2}, after: [receive]}
    clean: {duration: 2h30m, needs: {cleaning: 1}, after: [receive]}
    brakes: {duration: 2h30m, needs: {pit: 1, fitting: 1}, after: [inspect]}
    doors: {duration: 2h, needs: {electrics: 1}, after: [inspect]}
    test: {duration: 1h, needs: {electrics: 1}, after: [brakes, doors, clean]}
  wheels:
    receive: {duration: 30m, needs: {fitting: 1}}
    measure: {duration: 1h15m, needs: {pit: 1, fitting: 2}, after: [receive]}
    clean: {duration: 1h30m, needs: {cleaning: 1}, after: [receive]}
    turn: {duration: 3h, needs: {wheel lathe: 1, turning: 1}, after: [measure]}
    test: {duration: 45m, needs: {electrics: 1}, after: [turn, clean]}

jobs:
  "8605": {release: 0, deadline: 600, routine: check, holds: {track: 1}}
  "4209": {release: 0, deadline: 720, routine: service, holds: {track: 1}}
  "2404": {release: 60, deadline: 780, routine: wheels, holds: {track: 1}}
  "8613": {release: 330, deadline: 810, routine: check, holds: {track: 1}}
  "4218": {release: 390, deadline: 1110, routine: service, holds: {track: 1}}
  "2419": {release: 510, deadline: 1080, routine: check, holds: {track: 1}}
  "8624": {release: 570, deadline: 1320, routine: wheels, holds: {track: 1}}
  "4227": {release: 630, deadline: 1140, routine: check, holds: {track: 1}}
  "2427": {release: 780, deadline: 1470, routine: service, holds: {track: 1}}
  "8633": {release: 900, deadline: 1530, routine: wheels, holds: {track: 1}}
  "4238": {release: 1110, deadline: 1710, routine: check, holds: {track: 1}}
  "2431": {release: 1230, deadline: 1920, routine: service, holds: {track: 1}}
  "8644": {release: 1290, deadline: 1800, routine: check, holds: {track: 1}}
  "4245": {release: 1410, deadline: 2070, routine: wheels, holds: {track: 1}}
  "2449": {release: 1560, deadline: 2070, routine: check, holds: {track: 1}}
  "8653": {release: 1830, deadline: 2520, routine: service, holds: {track: 1}}
  "4257": {release: 2100, deadline: 2760, routine: wheels, holds: {track: 1}}
  "2456": {release: 2250, deadline: 2730, routine: check, holds: {track: 1}}
  "8663": {release: 2430, deadline: 3120, routine: service, holds: {track: 1}}
  "4266": {release: 2580, deadline: 3060, routine: check, holds: {track: 1}}
  "2461": {release: 2730, deadline: 3480, routine: wheels, holds: {track: 1}}
  "8672": {release: 2940, deadline: 3480, routine: check, holds: {track: 1}}
