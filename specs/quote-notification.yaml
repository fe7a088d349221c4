# Wire facts only. A test proves them equal to the files that official.lock pins.
openapi: 3.0.1
info: {title: Quote events, version: '8'}
servers: [{url: /mefApi/sonata/quoteNotification/v8}, {url: /mefApi/cantata/quoteNotification/v2}]
paths:
  /listener/quoteStateChangeEvent:
    post:
      requestBody: {content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/Event'}}}, required: true}
      responses:
        '204': {description: '204'}
        '400': {$ref: '#/components/responses/E400'}
        '401': {$ref: '#/components/responses/E401'}
        '403': {$ref: '#/components/responses/E403'}
        '500': {$ref: '#/components/responses/E500'}
  /listener/quoteItemStateChangeEvent:
    post:
      requestBody: {content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/Event'}}}, required: true}
      responses:
        '204': {description: '204'}
        '400': {$ref: '#/components/responses/E400'}
        '401': {$ref: '#/components/responses/E401'}
        '403': {$ref: '#/components/responses/E403'}
        '500': {$ref: '#/components/responses/E500'}
components:
  schemas:
    Error400Code: {enum: [missingQueryParameter, missingQueryValue, invalidQuery, invalidBody], type: string}
    Error:
      properties: {reason: {maxLength: 255, type: string}, message: {type: string}, referenceError: {format: uri, type: string}}
      required: [reason]
      type: object
    Error400:
      allOf:
        - {$ref: '#/components/schemas/Error'}
        - {properties: {code: {$ref: '#/components/schemas/Error400Code'}}, required: [code], type: object}
    Error401:
      allOf:
        - {$ref: '#/components/schemas/Error'}
        - {properties: {code: {$ref: '#/components/schemas/Error401Code'}}, required: [code], type: object}
    Error401Code: {enum: [missingCredentials, invalidCredentials], type: string}
    Error403:
      allOf:
        - {$ref: '#/components/schemas/Error'}
        - {properties: {code: {$ref: '#/components/schemas/Error403Code'}}, required: [code], type: object}
    Error403Code: {enum: [accessDenied, forbiddenRequester, tooManyUsers], type: string}
    Error500:
      allOf:
        - {$ref: '#/components/schemas/Error'}
        - {properties: {code: {enum: [internalError], type: string}}, required: [code], type: object}
    Event:
      properties:
        eventId: {type: string}
        eventTime: {format: date-time, type: string}
        eventType: {$ref: '#/components/schemas/QuoteEventType'}
        event: {$ref: '#/components/schemas/QuoteEvent'}
      required: [event, eventId, eventTime, eventType]
      type: object
    QuoteEvent:
      properties:
        sellerId: {type: string}
        id: {type: string}
        href: {type: string}
        quoteItemId: {type: string}
        buyerId: {type: string}
      required: [id]
      type: object
    QuoteEventType: {enum: [quoteStateChangeEvent, quoteItemStateChangeEvent], type: string}
  responses:
    E400: {content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/Error400'}}}, description: '400'}
    E401: {content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/Error401'}}}, description: '401'}
    E403: {content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/Error403'}}}, description: '403'}
    E500: {content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/Error500'}}}, description: '500'}
