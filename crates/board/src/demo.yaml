# The day that `serve --demo` plays.
name: Harbour depot
start: 2027-05-10 06:00
deadline: 2027-05-12 06:00
resources:
  road: 4
  pit: [north pit, south pit]
  washer: 1
people:
  mechanic 1: {skills: [mechanical]}
  mechanic 2: {skills: [mechanical]}
  mechanic 3: {skills: [mechanical]}
  mechanic 4: {skills: [mechanical]}
  electrician 1: {skills: [electrical]}
  electrician 2: {skills: [electrical]}
  cleaner 1: {skills: [cleaning]}
  cleaner 2: {skills: [cleaning]}
routines:
  daily:
    inspect: {duration: 1h, needs: {pit: 1, mechanical: 1}}
    sand and oil: {duration: [30m, 40m, 1h30m], needs: {mechanical: 1}, after: [inspect]}
    clean: {duration: 1h20m, needs: {cleaning: 1}}
    cab test: {duration: 40m, needs: {electrical: 1}, after: [sand and oil]}
    wash: {duration: 30m, needs: {washer: 1, cleaning: 1}, after: [cab test, clean]}
  monthly:
    inspect: {duration: 1h20m, needs: {pit: 1, mechanical: 2}}
    brake pads: {duration: [1h, 1h40m, 3h30m], needs: {pit: 1, mechanical: 1}, after: [inspect]}
    doors: {duration: [1h, 1h20m, 3h], needs: {electrical: 1}, after: [inspect]}
    clean: {duration: 2h, needs: {cleaning: 1}}
    cab test: {duration: 40m, needs: {electrical: 1}, after: [brake pads, doors]}
jobs:
  "4101": {routine: daily, release: 2027-05-10 06:00, due: 2027-05-10 10:00, holds: {road: 1}}
  "4238": {routine: monthly, release: 2027-05-10 06:00, due: 2027-05-10 11:00, holds: {road: 1}}
  "4375": {routine: daily, release: 2027-05-10 06:30, due: 2027-05-10 11:30, holds: {road: 1}}
  "4122": {routine: monthly, release: 2027-05-10 07:30, due: 2027-05-10 13:30, holds: {road: 1}}
  "4259": {routine: daily, release: 2027-05-10 09:00, due: 2027-05-10 13:30, holds: {road: 1}}
  "4306": {routine: daily, release: 2027-05-10 10:00, due: 2027-05-10 15:00, holds: {road: 1}}
  "4143": {routine: monthly, release: 2027-05-10 11:00, due: 2027-05-10 17:00, holds: {road: 1}}
  "4280": {routine: daily, release: 2027-05-10 12:30, due: 2027-05-10 17:00, holds: {road: 1}}
  "4327": {routine: monthly, release: 2027-05-10 13:00, due: 2027-05-10 19:30, holds: {road: 1}}
  "4164": {routine: daily, release: 2027-05-10 15:00, due: 2027-05-10 19:30, holds: {road: 1}}
  "4211": {routine: daily, release: 2027-05-10 16:00, due: 2027-05-10 21:00, holds: {road: 1}}
  "4348": {routine: monthly, release: 2027-05-10 17:00, due: 2027-05-10 22:30, holds: {road: 1}}
