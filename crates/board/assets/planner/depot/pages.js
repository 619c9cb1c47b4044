// The pages on which the depot is edited, in the order of the navigation.

import { Equipment } from "./equipment.js";
import { Leave } from "./leave.js";
import { People } from "./people.js";
import { Rotas } from "./rotas.js";
import { Routines } from "./routines.js";
import { Trains } from "./trains.js";

export const DEPOT_PAGES = [
  { name: "trains", title: "Trains", Page: Trains },
  { name: "routines", title: "Routines", Page: Routines },
  { name: "people", title: "People", Page: People },
  { name: "rotas", title: "Rotas", Page: Rotas },
  { name: "leave", title: "Leave", Page: Leave },
  { name: "equipment", title: "Equipment", Page: Equipment },
];
