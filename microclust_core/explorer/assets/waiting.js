// Shown while the server makes the page. The server holds each request, so a short pause will do.

import { followTheme } from "./page/theme.js";

followTheme();
setTimeout(() => location.reload(), 200);
