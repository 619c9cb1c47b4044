# An Elbowroom problem. Only the tasks and their durations are required: delete what you do not need.
format: elbowroom-problem/1
name: Example depot
start: 2027-03-01 06:00      # with a start, times are dates; without one, plain numbers
timezone: Europe/Amsterdam

calendars:
  early:
    hours: [Mon-Fri 06:00-10:00 10:30-14:00]     # with a break
  late:
    hours: [Mon-Fri 14:00-22:00]
    closed: [2027-03-05]                         # a day, `day 12:00-16:00`, or `first..last`

resources:                   # what work uses and gives back
  track: 2
  pit: [pit A, pit B]        # units can have names
  cleaner: [{units: 1}, {units: 1, calendar: early}]   # two on the early shift, and else one

people:                      # work passes to a colleague with the same skill on the next shift
  fitter 1: {skills: [fitting, welding], calendar: early}
  fitter 2: {skills: [fitting], calendar: early, leave: [2027-03-03]}
  fitter 3: {skills: [fitting, welding], calendar: late}

routines:                    # tasks that jobs share
  service:
    inspect: {duration: 1h30m, needs: {pit: 1, fitting: 1}}
    repair: {duration: [1h, 2h, 5h], needs: {pit: 1, fitting: 1}, after: [inspect]}   # least, likely, most
    weld: {duration: 1h, chance: 0.2, needs: {welding: 1}, after: [inspect]}          # one time in five
    clean: {duration: 2h, needs: {cleaner: 1}, after: [inspect]}
    test: {duration: 45m, needs: {fitting: 1}, after: [repair, weld], pause: false}   # not across a break

jobs:
  "101":
    release: 2027-03-01 06:00
    deadline: 2027-03-01 20:00
    holds: {track: 1}        # from its first start to its last end
    routine: service
  "102":
    release: 2027-03-01 08:00
    deadline: 2027-03-02 09:00
    weight: 2                # counts double when it is late
    holds: {track: 1}
    routine: service
    tasks:
      repair: {duration: [2h, 3h, 7h]}           # changes just this field of the routine's task
      door: {duration: 1h, needs: {fitting: 1}, after: [inspect FS+30m], meta: {order: A-17}}
  "103":
    release: 2027-03-01 15:00
    deadline: 2027-03-02 16:00
    holds: {track: 1}
    routine: service
    skip: [clean]
