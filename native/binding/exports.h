// The parts of the addon's interface.
#pragma once

#include <napi.h>

namespace golum::binding {

void exportTables(Napi::Object exports);
void exportMarginal(Napi::Object exports);
void exportSampling(Napi::Object exports);
void exportCoordinates(Napi::Object exports);
void exportDeadline(Napi::Object exports);

}  // namespace golum::binding
