apiVersion: apps/v1
kind: Deployment
metadata:
  name: schurvec-proxy
spec:
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: schurvec-proxy
  template:
    metadata:
      labels:
        app.kubernetes.io/name: schurvec-proxy
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9090"
        prometheus.io/path: /metrics
    spec:
      terminationGracePeriodSeconds: 65
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: haproxy
          image: docker.io/library/haproxy:2.6
          args: [-f, /etc/schurvec/proxy/haproxy.cfg]
          env:
            - name: NAMESPACE
              valueFrom:
                fieldRef:
                  fieldPath: metadata.namespace
            - name: REPLICA_DOMAIN
              value: schurvec-replicas.$(NAMESPACE).svc.cluster.local
            - name: LISTEN_HOST
              value: 0.0.0.0
            - name: GRPC_PORT
              value: "50051"
            - name: API_PORT
              value: "8080"
            - name: HTTP_PORT
              value: "9090"
            - name: TLS_DIR
              value: /etc/schurvec/tls
          ports:
            - name: grpc
              containerPort: 50051
            - name: api
              containerPort: 8080
            - name: http
              containerPort: 9090
          livenessProbe:
            httpGet:
              path: /livez
              port: http
          readinessProbe:
            httpGet:
              path: /readyz
              port: http
            periodSeconds: 5
          resources:
            requests:
              cpu: 500m
              memory: 256Mi
            limits:
              cpu: "2"
              memory: 256Mi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: config
              mountPath: /etc/schurvec/proxy
              readOnly: true
            - name: tls
              mountPath: /etc/schurvec/tls
              readOnly: true
      volumes:
        - name: config
          configMap:
            name: schurvec-proxy
        - name: tls
          secret:
            secretName: schurvec-tls
