// What a plug-in built for another version of Warren exports.

extern "C" int warren_plugin_interface() { return 0; }
extern "C" void warren_plugin_register() {}
