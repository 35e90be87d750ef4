import { createContext } from "react";

/** Whether amounts are left out of this part of the screen. A review never is: it must be read. */
export const Concealed = createContext(false);
