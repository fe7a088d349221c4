mef121:
  X1: {level: must, summary: Every best match has a postcode., needs: a fielded or formatted `match` case}
  X2: {level: should, summary: The letter case of a city does not change the best match., needs: a `match` case}
