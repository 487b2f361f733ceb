// Dates, as tables have them.
#pragma once

#include "particles/io/token.h"

// Of a date such as 03/04/2024.
typedef enum { DATE_ORDER_UNKNOWN, DATE_DAY_FIRST, DATE_MONTH_FIRST } DateOrder;

// 2024-05-31, 31.05.2024, 31 May 2024, May 31, 2024, and 31/05/2024 or 5/31/2024 by `order`; each perhaps with a time
// such as 12:00:00.5 or 1:30 PM and a zone. It gives seconds since 1970.
bool date_parse(Token field, DateOrder order, double *seconds);
