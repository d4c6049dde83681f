#pragma once

char* driver_name(void);
