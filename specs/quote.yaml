# Wire facts only. A test proves them equal to the files that official.lock pins.
openapi: 3.0.1
info: {title: Quote, version: '8'}
servers: [{url: /mefApi/sonata/quoteManagement/v8}, {url: /mefApi/cantata/quoteManagement/v2}]
paths:
  /quote:
    get:
      parameters:
        - in: query
          name: state
          schema:
            enum:
              - accepted
              - acknowledged
              - answered
              - approved.orderable
              - approved.orderableAlternate
              - cancelled
              - unableToProvide
              - declined
              - expired
              - inProgress
              - inProgress.draft
              - rejected
            type: string
        - {in: query, name: quoteLevel, schema: {enum: [budgetary, firmSubjectToFeasibilityCheck, firm], type: string}}
        - {in: query, name: externalId, schema: {type: string}}
        - {in: query, name: projectId, schema: {type: string}}
        - {in: query, name: quoteDate.gt, schema: {format: date-time, type: string}}
        - {in: query, name: quoteDate.lt, schema: {format: date-time, type: string}}
        - {in: query, name: requestedQuoteCompletionDate.gt, schema: {format: date-time, type: string}}
        - {in: query, name: requestedQuoteCompletionDate.lt, schema: {format: date-time, type: string}}
        - {in: query, name: expectedQuoteCompletionDate.gt, schema: {format: date-time, type: string}}
        - {in: query, name: expectedQuoteCompletionDate.lt, schema: {format: date-time, type: string}}
        - {in: query, name: effectiveQuoteCompletionDate.gt, schema: {format: date-time, type: string}}
        - {in: query, name: effectiveQuoteCompletionDate.lt, schema: {format: date-time, type: string}}
        - {$ref: '#/components/parameters/buyerId'}
        - {$ref: '#/components/parameters/sellerId'}
        - {in: query, name: offset, schema: {type: integer}}
        - {in: query, name: limit, schema: {format: int32, type: integer}}
      responses:
        '200':
          content: {application/json;charset=utf-8: {schema: {items: {$ref: '#/components/schemas/Quote_Find'}, type: array}}}
          headers:
            X-Pagination-Throttled: {schema: {type: boolean}}
            X-Total-Count: {schema: {type: integer}}
            X-Result-Count: {schema: {type: integer}}
          description: '200'
        '400': {$ref: '#/components/responses/E400'}
        '401': {$ref: '#/components/responses/E401'}
        '403': {$ref: '#/components/responses/E403'}
        '500': {$ref: '#/components/responses/E500'}
    post:
      parameters: [{$ref: '#/components/parameters/buyerId'}, {$ref: '#/components/parameters/sellerId'}]
      requestBody:
        content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/Quote_Create'}}}
        required: true
      responses:
        '201': {content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/Quote'}}}, description: '201'}
        '400': {$ref: '#/components/responses/E400'}
        '401': {$ref: '#/components/responses/E401'}
        '403': {$ref: '#/components/responses/E403'}
        '422': {$ref: '#/components/responses/E422'}
        '500': {$ref: '#/components/responses/E500'}
  /quote/{id}:
    get:
      parameters:
        - {in: path, name: id, required: true, schema: {type: string}}
        - {$ref: '#/components/parameters/buyerId'}
        - {$ref: '#/components/parameters/sellerId'}
      responses:
        '200': {content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/Quote'}}}, description: '200'}
        '400': {$ref: '#/components/responses/E400'}
        '401': {$ref: '#/components/responses/E401'}
        '403': {$ref: '#/components/responses/E403'}
        '404': {$ref: '#/components/responses/E404'}
        '500': {$ref: '#/components/responses/E500'}
  /cancelQuote:
    post:
      parameters: [{$ref: '#/components/parameters/buyerId'}, {$ref: '#/components/parameters/sellerId'}]
      requestBody:
        content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/QuoteOperationData'}}}
        required: true
      responses:
        '200':
          content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/QuoteOperationData'}}}
          description: '200'
        '400': {$ref: '#/components/responses/E400'}
        '401': {$ref: '#/components/responses/E401'}
        '403': {$ref: '#/components/responses/E403'}
        '422': {$ref: '#/components/responses/E422'}
        '500': {$ref: '#/components/responses/E500'}
  /rejectQuote:
    post:
      parameters: [{$ref: '#/components/parameters/buyerId'}, {$ref: '#/components/parameters/sellerId'}]
      requestBody:
        content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/QuoteOperationData'}}}
        required: true
      responses:
        '200':
          content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/QuoteOperationData'}}}
          description: '200'
        '400': {$ref: '#/components/responses/E400'}
        '401': {$ref: '#/components/responses/E401'}
        '403': {$ref: '#/components/responses/E403'}
        '422': {$ref: '#/components/responses/E422'}
        '500': {$ref: '#/components/responses/E500'}
  /hub:
    post:
      parameters: [{$ref: '#/components/parameters/buyerId'}, {$ref: '#/components/parameters/sellerId'}]
      requestBody:
        content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/EventSubscriptionInput'}}}
        required: true
      responses:
        '201':
          content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/EventSubscription'}}}
          description: '201'
        '400': {$ref: '#/components/responses/E400'}
        '401': {$ref: '#/components/responses/E401'}
        '403': {$ref: '#/components/responses/E403'}
        '500': {$ref: '#/components/responses/E500'}
        '501': {$ref: '#/components/responses/E501'}
  /hub/{id}:
    delete:
      parameters:
        - {in: path, name: id, required: true, schema: {type: string}}
        - {$ref: '#/components/parameters/buyerId'}
        - {$ref: '#/components/parameters/sellerId'}
      responses:
        '204': {description: '204'}
        '400': {$ref: '#/components/responses/E400'}
        '401': {$ref: '#/components/responses/E401'}
        '403': {$ref: '#/components/responses/E403'}
        '404': {$ref: '#/components/responses/E404'}
        '500': {$ref: '#/components/responses/E500'}
        '501': {$ref: '#/components/responses/E501'}
components:
  schemas:
    Duration:
      properties: {amount: {type: integer}, units: {$ref: '#/components/schemas/TimeUnit'}}
      required: [amount, units]
      type: object
    Error:
      properties: {reason: {maxLength: 255, type: string}, message: {type: string}, referenceError: {format: uri, type: string}}
      required: [reason]
      type: object
    Error400:
      allOf:
        - {$ref: '#/components/schemas/Error'}
        - {properties: {code: {$ref: '#/components/schemas/Error400Code'}}, required: [code], type: object}
    Error400Code: {enum: [missingQueryParameter, missingQueryValue, invalidQuery, invalidBody], type: string}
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
    Error404:
      allOf:
        - {$ref: '#/components/schemas/Error'}
        - {properties: {code: {enum: [notFound], type: string}}, required: [code], type: object}
    Error422:
      allOf:
        - {$ref: '#/components/schemas/Error'}
        - properties: {code: {$ref: '#/components/schemas/Error422Code'}, propertyPath: {type: string}}
          required: [code]
          type: object
    Error422Code:
      enum: [missingProperty, invalidValue, invalidFormat, referenceNotFound, unexpectedProperty, tooManyRecords, otherIssue]
      type: string
    Error500:
      allOf:
        - {$ref: '#/components/schemas/Error'}
        - {properties: {code: {enum: [internalError], type: string}}, required: [code], type: object}
    Error501:
      allOf:
        - {$ref: '#/components/schemas/Error'}
        - {properties: {code: {enum: [notImplemented], type: string}}, required: [code], type: object}
    EventSubscription:
      properties: {query: {}, callback: {type: string}, id: {type: string}}
      required: [callback, id]
      type: object
    EventSubscriptionInput: {properties: {query: {type: string}, callback: {type: string}}, required: [callback], type: object}
    FieldedAddress:
      allOf:
        - {$ref: '#/components/schemas/RelatedPlaceRefOrValue'}
        - properties:
            country: {type: string}
            streetType: {type: string}
            postcodeExtension: {type: string}
            city: {type: string}
            streetNr: {type: string}
            locality: {type: string}
            postcode: {type: string}
            streetNrLast: {type: string}
            streetNrSuffix: {type: string}
            streetName: {type: string}
            stateOrProvince: {type: string}
            streetNrLastSuffix: {type: string}
            geographicSubAddress: {$ref: '#/components/schemas/GeographicSubAddress'}
            streetSuffix: {type: string}
          required: [city, country, streetName]
          type: object
    FormattedAddress:
      allOf:
        - {$ref: '#/components/schemas/RelatedPlaceRefOrValue'}
        - properties:
            country: {type: string}
            postcodeExtension: {type: string}
            stateOrProvince: {type: string}
            city: {type: string}
            addrLine2: {type: string}
            addrLine1: {type: string}
            locality: {type: string}
            postcode: {type: string}
          required: [addrLine1, city, country]
          type: object
    GeographicAddressLabel:
      allOf:
        - {$ref: '#/components/schemas/RelatedPlaceRefOrValue'}
        - properties: {externalReferenceId: {type: string}, externalReferenceType: {type: string}}
          required: [externalReferenceId, externalReferenceType]
          type: object
    GeographicAddressRef:
      allOf:
        - {$ref: '#/components/schemas/RelatedPlaceRefOrValue'}
        - {properties: {href: {type: string}, id: {type: string}}, required: [id], type: object}
    GeographicSiteRef:
      allOf:
        - {$ref: '#/components/schemas/RelatedPlaceRefOrValue'}
        - {properties: {href: {type: string}, id: {type: string}}, required: [id], type: object}
    GeographicSubAddress:
      properties:
        buildingName: {type: string}
        subUnit: {items: {$ref: '#/components/schemas/MEFSubUnit'}, type: array}
        levelType: {type: string}
        levelNumber: {type: string}
        privateStreetNumber: {type: string}
        privateStreetName: {type: string}
      type: object
    MEFBuyerQuoteLevel: {enum: [budgetary, firm], type: string}
    MEFChargePeriod: {enum: [hour, day, week, month, year], type: string}
    MEFEndOfTermAction: {enum: [roll, autoDisconnect, autoRenew], type: string}
    MEFGeographicPoint:
      allOf:
        - {$ref: '#/components/schemas/RelatedPlaceRefOrValue'}
        - properties: {spatialRef: {type: string}, x: {type: string}, y: {type: string}, z: {type: string}}
          required: [spatialRef, x, y]
          type: object
    MEFItemTerm:
      properties:
        duration: {$ref: '#/components/schemas/Duration'}
        endOfTermAction: {$ref: '#/components/schemas/MEFEndOfTermAction'}
        name: {type: string}
        description: {type: string}
        rollInterval: {$ref: '#/components/schemas/Duration'}
      required: [duration, endOfTermAction, name]
      type: object
    MEFPriceType: {enum: [recurring, nonRecurring, usageBased], type: string}
    MEFProductActionType: {enum: [add, modify, delete], type: string}
    MEFProductConfiguration:
      discriminator: {propertyName: '@type'}
      properties: {'@type': {type: string}}
      required: ['@type']
      type: object
    MEFQuoteItemStateType:
      enum:
        - answered
        - acknowledged
        - approved.orderable
        - approved.orderableAlternate
        - inProgress
        - inProgress.draft
        - rejected
        - abandoned
        - unableToProvide
      type: string
    MEFQuoteItem_Common:
      properties:
        requestedQuoteItemTerm: {$ref: '#/components/schemas/MEFItemTerm'}
        note: {items: {$ref: '#/components/schemas/Note'}, type: array}
        product: {$ref: '#/components/schemas/MEFProductRefOrValueQuote'}
        productOfferingQualificationItem: {$ref: '#/components/schemas/ProductOfferingQualificationItemRef'}
        relatedContactInformation: {items: {$ref: '#/components/schemas/RelatedContactInformation'}, type: array}
        agreementName: {type: string}
        action: {$ref: '#/components/schemas/MEFProductActionType'}
        dealReference: {type: string}
        id: {type: string}
        requestedQuoteItemInstallationInterval: {$ref: '#/components/schemas/Duration'}
        quoteItemRelationship: {items: {$ref: '#/components/schemas/QuoteItemRelationship'}, type: array}
      required: [action, id]
      type: object
    MEFQuoteItem_Create: {allOf: [{$ref: '#/components/schemas/MEFQuoteItem_Common'}, {type: object}]}
    MEFQuoteStateChange:
      properties:
        changeReason: {type: string}
        changeDate: {format: date-time, type: string}
        state: {$ref: '#/components/schemas/MEFQuoteStateType'}
      required: [changeDate, state]
      type: object
    MEFQuoteStateType:
      enum:
        - accepted
        - acknowledged
        - answered
        - approved.orderable
        - approved.orderableAlternate
        - cancelled
        - unableToProvide
        - declined
        - expired
        - inProgress
        - inProgress.draft
        - rejected
      type: string
    MEFSellerQuoteLevel: {enum: [budgetary, firmSubjectToFeasibilityCheck, firm], type: string}
    MEFSubUnit:
      properties: {subUnitNumber: {type: string}, subUnitType: {type: string}}
      required: [subUnitNumber, subUnitType]
      type: object
    MEFProductRefOrValueQuote:
      properties:
        id: {type: string}
        href: {type: string}
        place: {items: {$ref: '#/components/schemas/RelatedPlaceRefOrValue'}, type: array}
        productConfiguration: {$ref: '#/components/schemas/MEFProductConfiguration'}
        productOffering: {$ref: '#/components/schemas/ProductOfferingRef'}
        productRelationship: {items: {$ref: '#/components/schemas/ProductRelationshipWithGrouping'}, type: array}
      type: object
    Money: {properties: {unit: {type: string}, value: {format: float, type: number}}, type: object}
    Note:
      properties:
        date: {format: date-time, type: string}
        author: {type: string}
        id: {type: string}
        source: {$ref: '#/components/schemas/MEFBuyerSellerType'}
        text: {type: string}
      required: [author, date, id, source, text]
      type: object
    MEFBuyerSellerType: {enum: [buyer, seller], type: string}
    Price:
      properties:
        taxRate: {format: float, type: number}
        taxIncludedAmount: {$ref: '#/components/schemas/Money'}
        dutyFreeAmount: {$ref: '#/components/schemas/Money'}
      required: [dutyFreeAmount]
      type: object
    ProductOfferingQualificationItemRef:
      properties:
        productOfferingQualificationId: {type: string}
        alternateProductProposalId: {type: string}
        productOfferingQualificationHref: {type: string}
        id: {type: string}
      required: [id, productOfferingQualificationId]
      type: object
    ProductOfferingRef: {properties: {id: {type: string}, href: {type: string}}, required: [id], type: object}
    ProductRelationshipWithGrouping:
      properties: {relationshipType: {type: string}, id: {type: string}, href: {type: string}, groupingKey: {type: string}}
      required: [id, relationshipType]
      type: object
    Quote:
      allOf:
        - {$ref: '#/components/schemas/Quote_Common'}
        - properties:
            effectiveQuoteCompletionDate: {format: date-time, type: string}
            expectedQuoteCompletionDate: {format: date-time, type: string}
            validFor: {$ref: '#/components/schemas/TimePeriod'}
            quoteLevel: {$ref: '#/components/schemas/MEFSellerQuoteLevel'}
            quoteItem: {items: {$ref: '#/components/schemas/QuoteItem'}, minItems: 1, type: array}
            stateChange: {items: {$ref: '#/components/schemas/MEFQuoteStateChange'}, type: array}
            id: {type: string}
            href: {type: string}
            state: {$ref: '#/components/schemas/MEFQuoteStateType'}
            quoteDate: {format: date-time, type: string}
          required: [id, quoteDate, quoteItem]
          type: object
    QuoteItem:
      allOf:
        - {$ref: '#/components/schemas/MEFQuoteItem_Common'}
        - properties:
            terminationError: {items: {$ref: '#/components/schemas/TerminationError'}, type: array}
            quoteItemInstallationInterval: {$ref: '#/components/schemas/Duration'}
            subjectToFeasibilityCheck: {type: boolean}
            quoteItemTerm: {items: {$ref: '#/components/schemas/MEFItemTerm'}, maxItems: 1, type: array}
            state: {$ref: '#/components/schemas/MEFQuoteItemStateType'}
            quoteItemPrice: {items: {$ref: '#/components/schemas/QuotePrice'}, type: array}
          required: [state]
          type: object
    QuoteItemRelationship:
      properties: {relationshipType: {type: string}, id: {type: string}}
      required: [id, relationshipType]
      type: object
    QuoteOperationData: {properties: {reason: {type: string}, quoteId: {type: string}}, required: [quoteId], type: object}
    QuotePrice:
      properties:
        unitOfMeasure: {type: string}
        price: {$ref: '#/components/schemas/Price'}
        name: {type: string}
        priceType: {$ref: '#/components/schemas/MEFPriceType'}
        description: {type: string}
        recurringChargePeriod: {$ref: '#/components/schemas/MEFChargePeriod'}
      type: object
    Quote_Common:
      properties:
        note: {items: {$ref: '#/components/schemas/Note'}, type: array}
        requestedQuoteCompletionDate: {format: date-time, type: string}
        relatedContactInformation: {items: {$ref: '#/components/schemas/RelatedContactInformation'}, type: array}
        description: {type: string}
        externalId: {type: string}
        buyerRequestedQuoteLevel: {$ref: '#/components/schemas/MEFBuyerQuoteLevel'}
        projectId: {type: string}
        instantSyncQuote: {type: boolean}
      required: [buyerRequestedQuoteLevel, instantSyncQuote]
      type: object
    Quote_Create:
      allOf:
        - {$ref: '#/components/schemas/Quote_Common'}
        - properties: {quoteItem: {items: {$ref: '#/components/schemas/MEFQuoteItem_Create'}, minItems: 1, type: array}}
          required: [quoteItem]
          type: object
    Quote_Find:
      properties:
        effectiveQuoteCompletionDate: {format: date-time, type: string}
        expectedQuoteCompletionDate: {format: date-time, type: string}
        requestedQuoteCompletionDate: {format: date-time, type: string}
        quoteLevel: {$ref: '#/components/schemas/MEFSellerQuoteLevel'}
        externalId: {type: string}
        id: {type: string}
        state: {$ref: '#/components/schemas/MEFQuoteStateType'}
        projectId: {type: string}
        quoteDate: {format: date-time, type: string}
      required: [state]
      type: object
    RelatedContactInformation:
      properties:
        number: {type: string}
        emailAddress: {type: string}
        role: {type: string}
        postalAddress: {$ref: '#/components/schemas/FieldedAddress'}
        organization: {type: string}
        name: {type: string}
        numberExtension: {type: string}
      required: [emailAddress, name, number, role]
      type: object
    RelatedPlaceRefOrValue:
      discriminator:
        mapping:
          FieldedAddress: '#/components/schemas/FieldedAddress'
          FormattedAddress: '#/components/schemas/FormattedAddress'
          GeographicAddressLabel: '#/components/schemas/GeographicAddressLabel'
          GeographicAddressRef: '#/components/schemas/GeographicAddressRef'
          GeographicSiteRef: '#/components/schemas/GeographicSiteRef'
          MEFGeographicPoint: '#/components/schemas/MEFGeographicPoint'
        propertyName: '@type'
      properties: {role: {type: string}, '@type': {type: string}, '@schemaLocation': {format: uri, type: string}}
      required: ['@type', role]
      type: object
    TerminationError:
      properties: {code: {$ref: '#/components/schemas/Error422Code'}, propertyPath: {type: string}, value: {type: string}}
      type: object
    TimePeriod:
      properties: {startDateTime: {format: date-time, type: string}, endDateTime: {format: date-time, type: string}}
      type: object
    TimeUnit:
      enum: [calendarMonths, calendarDays, calendarHours, calendarMinutes, businessDays, businessHours, businessMinutes]
      type: string
  responses:
    E400: {content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/Error400'}}}, description: '400'}
    E401: {content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/Error401'}}}, description: '401'}
    E403: {content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/Error403'}}}, description: '403'}
    E404: {content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/Error404'}}}, description: '404'}
    E422:
      content: {application/json;charset=utf-8: {schema: {items: {$ref: '#/components/schemas/Error422'}, type: array}}}
      description: '422'
    E500: {content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/Error500'}}}, description: '500'}
    E501: {content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/Error501'}}}, description: '501'}
  parameters:
    buyerId: {in: query, name: buyerId, schema: {type: string}}
    sellerId: {in: query, name: sellerId, schema: {type: string}}
