# A StatefulSet for its stable names, by which a proxy keeps each graph on one replica.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: schurvec
spec:
  serviceName: schurvec-replicas
  podManagementPolicy: Parallel
  selector:
    matchLabels:
      app.kubernetes.io/name: schurvec
  template:
    metadata:
      labels:
        app.kubernetes.io/name: schurvec
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9090"
        prometheus.io/path: /metrics
    spec:
      terminationGracePeriodSeconds: 65 # The server's --shutdown-grace, and time to exit.
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: server
          image: schurvec
          # The threads and the memory limit follow `resources.limits`.
          args:
            - --listen=0.0.0.0:50051
            - --api-listen=0.0.0.0:8080
            - --http-listen=0.0.0.0:9090
            - --data-dir=/var/lib/schurvec
            - --disk-limit=90GiB
            - --shutdown-grace=60
            - --token-file=/etc/schurvec/tokens/tokens
            - --tls-cert=/etc/schurvec/tls/tls.crt
            - --tls-key=/etc/schurvec/tls/tls.key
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
            timeoutSeconds: 5
          readinessProbe:
            httpGet:
              path: /readyz
              port: http
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            requests:
              cpu: "2"
              memory: 8Gi
            limits:
              cpu: "4"
              memory: 8Gi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: data
              mountPath: /var/lib/schurvec
            - name: tokens
              mountPath: /etc/schurvec/tokens
              readOnly: true
            - name: tls
              mountPath: /etc/schurvec/tls
              readOnly: true
      volumes:
        - name: data
          persistentVolumeClaim:
            claimName: schurvec-data
        - name: tokens
          secret:
            secretName: schurvec-tokens
        - name: tls
          secret:
            secretName: schurvec-tls
