# Wire facts only. A test proves them equal to the files that official.lock pins.
openapi: 3.0.1
info: {title: Product Offering Qualification, version: '7'}
servers: [{url: /mefApi/sonata/productOfferingQualification/v7}, {url: /mefApi/cantata/productOfferingQualification/v1}]
paths:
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
        '404': {$ref: '#/components/responses/E404'}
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
  /productOfferingQualification:
    get:
      parameters:
        - in: query
          name: state
          schema: {enum: [acknowledged, terminatedWithError, inProgress, done.unableToProvide, done.ready], type: string}
        - {name: externalId, required: false, in: query, schema: {type: string}}
        - {in: query, name: projectId, schema: {type: string}}
        - {in: query, name: requestedPOQCompletionDate.gt, schema: {format: date-time, type: string}}
        - {in: query, name: requestedPOQCompletionDate.lt, schema: {format: date-time, type: string}}
        - {$ref: '#/components/parameters/buyerId'}
        - {$ref: '#/components/parameters/sellerId'}
        - {in: query, name: offset, schema: {format: int32, type: integer}}
        - {in: query, name: limit, schema: {format: int32, type: integer}}
      responses:
        '200':
          content:
            application/json;charset=utf-8:
              schema: {items: {$ref: '#/components/schemas/ProductOfferingQualification_Find'}, type: array}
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
        content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/ProductOfferingQualification_Create'}}}
        required: true
      responses:
        '201':
          content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/ProductOfferingQualification'}}}
          description: '201'
        '400': {$ref: '#/components/responses/E400'}
        '401': {$ref: '#/components/responses/E401'}
        '403': {$ref: '#/components/responses/E403'}
        '422': {$ref: '#/components/responses/E422'}
        '500': {$ref: '#/components/responses/E500'}
  /productOfferingQualification/{id}:
    get:
      parameters:
        - {in: path, name: id, required: true, schema: {type: string}}
        - {$ref: '#/components/parameters/buyerId'}
        - {$ref: '#/components/parameters/sellerId'}
      responses:
        '200':
          content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/ProductOfferingQualification'}}}
          description: '200'
        '400': {$ref: '#/components/responses/E400'}
        '401': {$ref: '#/components/responses/E401'}
        '403': {$ref: '#/components/responses/E403'}
        '404': {$ref: '#/components/responses/E404'}
        '500': {$ref: '#/components/responses/E500'}
components:
  schemas:
    AlternateProductOfferingProposal:
      properties:
        installationInterval: {$ref: '#/components/schemas/Duration'}
        id: {type: string}
        alternateProduct: {$ref: '#/components/schemas/MEFAlternateProduct'}
      required: [alternateProduct, id, installationInterval]
      type: object
    Error400Code: {enum: [missingQueryParameter, missingQueryValue, invalidQuery, invalidBody], type: string}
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
      properties: {query: {type: string}, callback: {type: string}, id: {type: string}}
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
    MEFAlternateProduct:
      properties:
        productSpecification: {$ref: '#/components/schemas/ProductSpecificationRef'}
        productOffering: {$ref: '#/components/schemas/ProductOfferingRef'}
        productConfiguration: {$ref: '#/components/schemas/MEFProductConfiguration'}
      required: [productConfiguration, productOffering]
      type: object
    MEFGeographicPoint:
      allOf:
        - {$ref: '#/components/schemas/RelatedPlaceRefOrValue'}
        - properties: {spatialRef: {type: string}, x: {type: string}, y: {type: string}, z: {type: string}}
          required: [spatialRef, x, y]
          type: object
    MEFPOQItemStateChange:
      properties:
        changeReason: {type: string}
        changeDate: {format: date-time, type: string}
        state: {$ref: '#/components/schemas/MEFPOQItemTaskStateType'}
      required: [changeDate, state]
      type: object
    MEFPOQItemTaskStateType: {enum: [acknowledged, terminatedWithError, inProgress, done.abandoned, done.ready], type: string}
    MEFPOQStateChange:
      properties:
        changeReason: {type: string}
        changeDate: {format: date-time, type: string}
        state: {$ref: '#/components/schemas/MEFPOQTaskStateType'}
      required: [changeDate, state]
      type: object
    MEFPOQTaskStateType: {enum: [acknowledged, terminatedWithError, inProgress, done.unableToProvide, done.ready], type: string}
    MEFProductConfiguration:
      discriminator: {propertyName: '@type'}
      properties: {'@type': {type: string}}
      required: ['@type']
      type: object
    MEFProductRefOrValue:
      properties:
        productSpecification: {$ref: '#/components/schemas/ProductSpecificationRef'}
        productOffering: {$ref: '#/components/schemas/ProductOfferingRef'}
        productConfiguration: {$ref: '#/components/schemas/MEFProductConfiguration'}
        productRelationship: {items: {$ref: '#/components/schemas/ProductRelationshipWithGrouping'}, type: array}
        href: {type: string}
        id: {type: string}
        place: {items: {$ref: '#/components/schemas/RelatedPlaceRefOrValue'}, type: array}
      type: object
    MEFServiceabilityColor: {enum: [green, yellow, red], type: string}
    MEFSubUnit:
      properties: {subUnitNumber: {type: string}, subUnitType: {type: string}}
      required: [subUnitNumber, subUnitType]
      type: object
    ProductActionType: {enum: [add, modify, delete], type: string}
    ProductOfferingQualification:
      allOf:
        - {$ref: '#/components/schemas/ProductOfferingQualification_Common'}
        - properties:
            productOfferingQualificationItem:
              items: {$ref: '#/components/schemas/ProductOfferingQualificationItem'}
              minItems: 1
              type: array
            effectiveQualificationDate: {format: date-time, type: string}
            expectedPOQCompletionDate: {format: date-time, type: string}
            stateChange: {items: {$ref: '#/components/schemas/MEFPOQStateChange'}, type: array}
            href: {type: string}
            id: {type: string}
            state: {$ref: '#/components/schemas/MEFPOQTaskStateType'}
          required: [id, productOfferingQualificationItem, state]
          type: object
    ProductOfferingQualificationItem:
      allOf:
        - {$ref: '#/components/schemas/ProductOfferingQualificationItem_Common'}
        - properties:
            terminationError: {items: {$ref: '#/components/schemas/TerminationError'}, type: array}
            serviceabilityConfidence: {$ref: '#/components/schemas/MEFServiceabilityColor'}
            serviceabilityConfidenceReason: {type: string}
            alternateProductOfferingProposal:
              items: {$ref: '#/components/schemas/AlternateProductOfferingProposal'}
              type: array
            installationInterval: {$ref: '#/components/schemas/Duration'}
            guaranteedUntilDate: {format: date-time, type: string}
            stateChange: {items: {$ref: '#/components/schemas/MEFPOQItemStateChange'}, type: array}
            state: {$ref: '#/components/schemas/MEFPOQItemTaskStateType'}
          required: [state]
          type: object
    ProductOfferingQualificationItem_Common:
      properties:
        product: {$ref: '#/components/schemas/MEFProductRefOrValue'}
        qualificationItemRelationship: {items: {$ref: '#/components/schemas/QualificationItemRelationship'}, type: array}
        relatedContactInformation: {items: {$ref: '#/components/schemas/RelatedContactInformation'}, type: array}
        action: {$ref: '#/components/schemas/ProductActionType'}
        id: {type: string}
      required: [action, id, product]
      type: object
    ProductOfferingQualificationItem_Create:
      allOf: [{$ref: '#/components/schemas/ProductOfferingQualificationItem_Common'}, {type: object}]
    ProductOfferingQualification_Common:
      properties:
        externalId: {type: string}
        instantSyncQualification: {default: false, type: boolean}
        relatedContactInformation: {items: {$ref: '#/components/schemas/RelatedContactInformation'}, minItems: 1, type: array}
        provideAlternative: {default: false, type: boolean}
        projectId: {type: string}
        requestedPOQCompletionDate: {format: date-time, type: string}
      required: [relatedContactInformation]
      type: object
    ProductOfferingQualification_Create:
      allOf:
        - {$ref: '#/components/schemas/ProductOfferingQualification_Common'}
        - properties:
            productOfferingQualificationItem:
              items: {$ref: '#/components/schemas/ProductOfferingQualificationItem_Create'}
              minItems: 1
              type: array
          required: [productOfferingQualificationItem]
          type: object
    ProductOfferingQualification_Find:
      properties:
        id: {type: string}
        externalId: {type: string}
        state: {$ref: '#/components/schemas/MEFPOQTaskStateType'}
        projectId: {type: string}
        requestedPOQCompletionDate: {format: date, type: string}
      required: [id, state]
      type: object
    ProductOfferingRef: {properties: {href: {type: string}, id: {type: string}}, required: [id], type: object}
    ProductRelationshipWithGrouping:
      properties: {relationshipType: {type: string}, href: {type: string}, id: {type: string}, groupingKey: {type: string}}
      required: [id, relationshipType]
      type: object
    ProductSpecificationRef: {properties: {href: {type: string}, id: {type: string}}, required: [id], type: object}
    QualificationItemRelationship:
      properties: {relationshipType: {type: string}, id: {type: string}}
      required: [id, relationshipType]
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
          MEFGeographicPoint: '#/components/schemas/MEFGeographicPoint'
          GeographicAddressRef: '#/components/schemas/GeographicAddressRef'
          GeographicSiteRef: '#/components/schemas/GeographicSiteRef'
        propertyName: '@type'
      properties: {role: {type: string}, '@type': {type: string}, '@schemaLocation': {format: uri, type: string}}
      required: ['@type', role]
      type: object
    TerminationError:
      properties: {code: {$ref: '#/components/schemas/Error422Code'}, propertyPath: {type: string}, value: {type: string}}
      type: object
    TimeUnit:
      enum: [calendarMonths, calendarDays, calendarHours, calendarMinutes, businessDays, businessHours, businessMinutes]
      type: string
  responses:
    E400: {content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/Error400'}}}, description: '400'}
    E401: {content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/Error401'}}}, description: '401'}
    E403: {content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/Error403'}}}, description: '403'}
    E404: {content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/Error404'}}}, description: '404'}
    E500: {content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/Error500'}}}, description: '500'}
    E501: {content: {application/json;charset=utf-8: {schema: {$ref: '#/components/schemas/Error501'}}}, description: '501'}
    E422:
      content: {application/json;charset=utf-8: {schema: {items: {$ref: '#/components/schemas/Error422'}, type: array}}}
      description: '422'
  parameters:
    buyerId: {in: query, name: buyerId, schema: {type: string}}
    sellerId: {in: query, name: sellerId, schema: {type: string}}
