import { Controller } from '@nestjs/common';
import * as routes from '#contracts/boards-shortcuts';
import { ShortcutsService } from '#fleet/boards';
import { type Call, Handles, Input, type Reply } from '../http/route.decorator.js';

@Controller()
export class ShortcutsController {
  constructor(private readonly shortcuts: ShortcutsService) {}

  @Handles(routes.listSavedFilters)
  async listSavedFilters(
    @Input() { caller }: Call<typeof routes.listSavedFilters>,
  ): Reply<typeof routes.listSavedFilters> {
    return { items: await this.shortcuts.filters(caller.organisationId) };
  }

  @Handles(routes.saveFilter)
  saveFilter(@Input() { caller, body }: Call<typeof routes.saveFilter>): Reply<typeof routes.saveFilter> {
    return this.shortcuts.saveFilter(caller.organisationId, body.name, body.filter);
  }

  @Handles(routes.removeSavedFilter)
  removeSavedFilter(@Input() { params }: Call<typeof routes.removeSavedFilter>): Promise<void> {
    return this.shortcuts.removeFilter(params.savedFilterId);
  }

  @Handles(routes.listMacros)
  async listMacros(@Input() { caller }: Call<typeof routes.listMacros>): Reply<typeof routes.listMacros> {
    return { items: await this.shortcuts.macros(caller.organisationId) };
  }

  @Handles(routes.saveMacro)
  saveMacro(@Input() { caller, body }: Call<typeof routes.saveMacro>): Reply<typeof routes.saveMacro> {
    return this.shortcuts.saveMacro(caller.organisationId, body.name, body.text);
  }

  @Handles(routes.removeMacro)
  removeMacro(@Input() { params }: Call<typeof routes.removeMacro>): Promise<void> {
    return this.shortcuts.removeMacro(params.consoleMacroId);
  }
}
