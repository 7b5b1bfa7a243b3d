#!/bin/sh
# Copies the versions pinned in package.json, with their licences. Run it as `npm run vendor`.
set -eu
from=node_modules
to=static/lib
cp $from/htmx.org/dist/htmx.min.js $from/echarts/dist/echarts.min.js $to
cp $from/htmx.org/LICENSE $to/htmx.LICENSE.txt
cat $from/echarts/NOTICE $from/echarts/LICENSE $from/echarts/licenses/LICENSE-d3 $from/zrender/LICENSE >$to/echarts.LICENSE.txt
cp $from/idiomorph/dist/idiomorph-ext.min.js $to
cp $from/idiomorph/LICENSE $to/idiomorph.LICENSE.txt
