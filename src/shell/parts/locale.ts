/** The locale in force. The variables do not always say which that is, since a name that is not installed changes nothing. */
import type { Locale } from "../../expand/context.ts";
import { Separators } from "../../expand/separators.ts";
import { collationOf, nameOfCollation } from "../../sys/locale.ts";

export type SavedLocale = readonly [utf8: boolean, collation: string];

export const saveLocale = ({ utf8, collation }: Locale): SavedLocale => [utf8, nameOfCollation(collation)];

export function restoreLocale([utf8, collation]: SavedLocale, ifs = " \t\n"): Locale {
  return { separators: Separators.of(ifs, utf8), utf8, collation: collationOf(collation) };
}
